package synth

import (
	"slices"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/nodetest"
)

const rate = nodetest.Rate

const plainSine = "shape=0 second=0 cutoff_hz=20000 resonance=0 sweep=0 sustain=100 velocity=100"

func TestSynthAnswersKeysVelocityBendAndSustain(t *testing.T) {
	h := nodetest.New(t, &Type, plainSine)
	nodetest.Near(t, "A", Level(h.Hear(nodetest.NoteOn(69, 127)), 440, rate), -12.04, 0.05)
	nodetest.Near(t, "A, bent up a tone", Level(h.Hear(nodes.MIDI{Status: nodes.PitchBend, Data1: 127, Data2: 127}), nodetest.Hz(71), rate), -12.04, 0.1)
	nodetest.Near(t, "held by the pedal", nodetest.PeakDB(h.Hear(nodetest.Control(nodes.Sustain, 127), nodetest.NoteOff(69))[20000:]), -12.04, 0.1)
	nodetest.Near(t, "let go", nodetest.PeakDB(h.Hear(nodetest.Control(nodes.Sustain, 0))[20000:]), dsp.Silence, 0)
	nodetest.Near(t, "at half velocity", nodetest.PeakDB(h.Hear(nodetest.NoteOn(60, 64))), -23.95, 0.1)
	out := h.Hear(nodetest.Control(nodes.AllSoundOff, 0))
	if dsp.Peak(out[500:]) != 0 || Steepest(out) > 0.01 {
		t.Error("all sound off does not fade at once")
	}

	h = nodetest.New(t, &Type, "")
	h.Notes = []nodes.MIDI{{Frame: 100, Status: nodes.NoteOn, Data1: 60, Data2: 100}}
	if both := h.Play(make([]float32, 5000)); Onsets(both[0], 1e-30, 5000)[0] != 100 || !slices.Equal(both[0], both[1]) {
		t.Error("the note is not on its frame, or not centred")
	}
}

func chord(voices int) (notes []nodes.MIDI) {
	for i := range voices {
		notes = append(notes, nodetest.NoteOn(byte(48+2*i), 100))
	}
	return notes
}

func TestSynthStealsItsOldestVoice(t *testing.T) {
	out := nodetest.New(t, &Type, plainSine).Hear(chord(synthVoices + 1)...)
	for i := range synthVoices + 1 {
		if level := Level(out, nodetest.Hz(float64(48+2*i)), rate); (level > -20) != (i > 0) {
			t.Errorf("note %d is at %.0f dB", i, level)
		}
	}
}

func TestSynthIsBandLimited(t *testing.T) {
	for _, shape := range []string{"50", "100"} {
		out := nodetest.New(t, &Type, plainSine+" shape="+shape).Hear(nodetest.NoteOn(100, 127))
		hz := nodetest.Hz(100)
		nodetest.Near(t, "the third harmonic", Level(out, 3*hz, rate)-Level(out, hz, rate), -9.5, 0.5)
		for harmonic := 10.0; harmonic < 18; harmonic++ {
			if alias := Level(out, rate-harmonic*hz, rate); alias > -100 {
				t.Errorf("shape %s: harmonic %g folds back at %.0f dB", shape, harmonic, alias)
			}
		}
	}
}

// BenchmarkSynth16Voices holds 16 notes, at 48 kHz in blocks of 128.
func BenchmarkSynth16Voices(b *testing.B) {
	h := nodetest.New(b, &Type, "")
	h.Hear(chord(16)...)
	audio := &nodes.Block{Audio: dsp.NewStereo(128), Values: h.Values, Sync: h.Sync}
	b.ReportAllocs()
	for b.Loop() {
		dsp.Clear(audio.Audio)
		h.Node.Process(audio)
	}
	if dsp.Peak(audio.Audio[0]) == 0 {
		b.Fatal("it is silent")
	}
	b.ReportMetric(100*b.Elapsed().Seconds()/(float64(b.N)*128/rate), "%core")
}
