package builtin

import (
	"math"
	"slices"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

func on(key, velocity byte) nodes.MIDI {
	return nodes.MIDI{Status: nodes.NoteOn, Data1: key, Data2: velocity}
}

func off(key byte) nodes.MIDI { return nodes.MIDI{Status: nodes.NoteOff, Data1: key} }

func control(number, value byte) nodes.MIDI {
	return nodes.MIDI{Status: nodes.ControlChange, Data1: number, Data2: value}
}

func hzOf(key float64) float64 { return 440 * math.Exp2((key-69)/12) }

// hear plays half a second from some messages on, and returns the left side.
func (h *host) hear(notes ...nodes.MIDI) []float32 {
	h.notes = notes
	return h.play(make([]float32, rate/2))[0]
}

const plainSine = "shape=0 second=0 cutoff_hz=20000 resonance=0 sweep=0 sustain=100 velocity=100"

func TestSynthAnswersKeysVelocityBendAndSustain(t *testing.T) {
	h := newHost(t, &synthType, plainSine)
	near(t, "A", Level(h.hear(on(69, 127)), 440, rate), -12.04, 0.05)
	near(t, "A, bent up a tone", Level(h.hear(nodes.MIDI{Status: nodes.PitchBend, Data1: 127, Data2: 127}), hzOf(71), rate), -12.04, 0.1)
	near(t, "held by the pedal", peakDB(h.hear(control(nodes.Sustain, 127), off(69))[20000:]), -12.04, 0.1)
	near(t, "let go", peakDB(h.hear(control(nodes.Sustain, 0))[20000:]), dsp.Silence, 0)
	near(t, "at half velocity", peakDB(h.hear(on(60, 64))), -23.95, 0.1)
	out := h.hear(control(nodes.AllSoundOff, 0))
	if dsp.Peak(out[500:]) != 0 || Steepest(out) > 0.01 {
		t.Error("all sound off does not fade at once")
	}

	h = newHost(t, &synthType, "")
	h.notes = []nodes.MIDI{{Frame: 100, Status: nodes.NoteOn, Data1: 60, Data2: 100}}
	if both := h.play(make([]float32, 5000)); Onsets(both[0], 1e-30, 5000)[0] != 100 || !slices.Equal(both[0], both[1]) {
		t.Error("the note is not on its frame, or not centred")
	}
}

func chord(voices int) (notes []nodes.MIDI) {
	for i := range voices {
		notes = append(notes, on(byte(48+2*i), 100))
	}
	return notes
}

func TestSynthStealsItsOldestVoice(t *testing.T) {
	out := newHost(t, &synthType, plainSine).hear(chord(synthVoices + 1)...)
	for i := range synthVoices + 1 {
		if level := Level(out, hzOf(float64(48+2*i)), rate); (level > -20) != (i > 0) {
			t.Errorf("note %d is at %.0f dB", i, level)
		}
	}
}

func TestSynthIsBandLimited(t *testing.T) {
	for _, shape := range []string{"50", "100"} {
		out, hz := newHost(t, &synthType, plainSine+" shape="+shape).hear(on(100, 127)), hzOf(100)
		near(t, "the third harmonic", Level(out, 3*hz, rate)-Level(out, hz, rate), -9.5, 0.5)
		for harmonic := 10.0; harmonic < 18; harmonic++ {
			if alias := Level(out, rate-harmonic*hz, rate); alias > -100 {
				t.Errorf("shape %s: harmonic %g folds back at %.0f dB", shape, harmonic, alias)
			}
		}
	}
}

func TestDrumsAnswerGeneralMIDI(t *testing.T) {
	h := newHost(t, &drumsType, "")
	h.sync.Playing = false
	near(t, "an unknown key", peakDB(h.hear(on(80, 127))), dsp.Silence, 0)
	loud := peakDB(h.hear(on(36, 127)))
	near(t, "a softer kick", peakDB(h.hear(on(36, 64)))-loud, -11.9, 0.1)
}

func TestTunerFindsThePitchUnderItsHarmonics(t *testing.T) {
	for _, key := range []float64{23, 28.1, 40, 63.75, 88} {
		h, tone := newHost(t, &tunerType, ""), Noise(rate, 0.01, 1)
		for harmonic, level := range []float64{0.1, 0.2, 0.15, 0.05} {
			dsp.Mix(tone, Sine(rate, hzOf(key)*float64(harmonic+1), rate, level), 1)
		}
		var reading float32
		for part := range slices.Chunk(tone, 1600) {
			h.play(part)
			reading = h.node.(nodes.Meter).Reading()
		}
		near(t, "the pitch", float64(reading), key, 0.02)
		h.play(Noise(8192, 0.3, 2))
		near(t, "the pitch of noise", float64(h.node.(nodes.Meter).Reading()), 0, 0)
	}
}

// BenchmarkSynth16Voices holds 16 notes, at 48 kHz in blocks of 128.
func BenchmarkSynth16Voices(b *testing.B) {
	h := newHost(b, &synthType, "")
	h.hear(chord(16)...)
	audio := &nodes.Block{Audio: dsp.NewStereo(128), Values: h.values, Sync: h.sync}
	b.ReportAllocs()
	for b.Loop() {
		dsp.Clear(audio.Audio)
		h.node.Process(audio)
	}
	if dsp.Peak(audio.Audio[0]) == 0 {
		b.Fatal("it is silent")
	}
	b.ReportMetric(100*b.Elapsed().Seconds()/(float64(b.N)*128/rate), "%core")
}
