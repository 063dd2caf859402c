package builtin

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/nodetest"
	"tutti/nodes/builtin/internal/synth"
)

const rate = nodetest.Rate

func TestEveryPresetPlaysSanely(t *testing.T) {
	for _, kind := range Catalog() {
		if len(kind.Presets) < 2 {
			t.Errorf("%s has %d presets", kind.Name, len(kind.Presets))
		}
		for _, p := range kind.Presets {
			h := nodetest.New(t, kind, "")
			h.Set(p.Values)
			if out := h.Play(Noise(rate/2, 0.1, 1)); !(dsp.Peak(out[0]) < 2) || dsp.Peak(out[1]) == 0 {
				t.Errorf("%s, %s: a peak of %g", kind.Name, p.Name, dsp.Peak(out[0]))
			}
		}
	}
}

// A click is a kink in the waveform: a slow sine has next to none. The limit
// lets through the corner of a full-scale fade, against this quiet tone.
func TestNoParameterClicks(t *testing.T) {
	kink := func(s []float32) (most float32) {
		for i := 2; i < len(s); i++ {
			most = max(most, dsp.Abs(s[i]-2*s[i-1]+s[i-2]))
		}
		return most / max(0.1, dsp.Peak(s))
	}
	tone := Sine(36000, 61, rate, 0.1)
	for _, kind := range Catalog() {
		for _, p := range kind.Params {
			if p.Kind > nodes.Choice || kind.Source && kind.Side == nodes.NoSide && kind != &synth.Type {
				continue
			}
			h := nodetest.New(t, kind, "")
			if kind == &synth.Type {
				h.Set(map[string]string{"shape": "0", "cutoff_hz": "300", "sweep": "0"})
				h.Notes = []nodes.MIDI{nodetest.NoteOn(24, 127)}
				if p.Key == "cutoff_hz" || p.Key == "sweep" {
					h.Set(map[string]string{"resonance": "0"})
				}
			}
			var out []float32
			for i, x := range []float64{p.Default.Number, min(p.Max, 20000), p.Min, p.Default.Number} {
				h.Set(map[string]string{p.Key: p.Format(nodes.Value{Number: x})})
				out = append(out, h.Play(tone[i*9000:][:9000])[0]...)
			}
			if k := kink(out[6000:]); !(k < 0.025) {
				t.Errorf("%s: a jump of %s leaves a kink of %.3f", kind.Name, p.Key, k)
			}
		}
	}
}

func TestEQHasTheCookbooksResponse(t *testing.T) {
	response := nodetest.New(t, &eqType, "b2_hz=1200 b2_db=9 b2_q=2.5").Play(nodetest.Impulse(rate))[0]
	w, gain := 2*math.Pi*1200/rate, math.Pow(10, 9.0/40)
	alpha := math.Sin(w) / (2 * 2.5)
	var x1, x2, y1, y2 float64
	for i, got := range response[:2000] {
		x := float64(nodetest.Impulse(2000)[i])
		y := ((1+alpha*gain)*x - 2*math.Cos(w)*(x1-y1) + (1-alpha*gain)*x2 - (1-alpha/gain)*y2) / (1 + alpha/gain)
		x1, x2 = x, x1
		y1, y2 = y, y1
		nodetest.Near(t, "the response", float64(got), y, 1e-6)
	}
}

func TestFilterSlopes(t *testing.T) {
	for settings, want := range map[string]float64{"cutoff_hz=250": -48, "cutoff_hz=250 slope=24": -96, "type=highpass cutoff_hz=250": 0} {
		nodetest.Near(t, settings, Level(nodetest.New(t, &filterType, settings).Play(Sine(rate, 4000, rate, 1))[0], 4000, rate), want, 1.2)
	}
}

func TestLimiterIsTransparentBelowItsCeilingAndNeverAboveIt(t *testing.T) {
	h := nodetest.New(t, &limiterType, "ceiling_db=-6")
	quiet := Noise(rate, 0.49, 1)
	if out := h.Play(quiet)[0]; h.Latency != 240 || !slices.Equal(out[240:], quiet[:rate-240]) {
		t.Errorf("it is not a plain delay of %d", h.Latency)
	}
	out := h.Play(Sine(rate, 1000, rate, 4))[0][rate/2:]
	nodetest.Near(t, "the peak", nodetest.PeakDB(out), -6.005, 0.006)
	if third := Level(out, 3000, rate); third > -70 {
		t.Errorf("it clips: the third harmonic is at %.0f dB", third)
	}
	nodetest.Near(t, "the reading", float64(h.Node.(nodes.Meter).Reading()), 18, 0.1)
}

func TestCompressorAndGateFollowTheirCurves(t *testing.T) {
	level := func(h *nodetest.Host, db float64) float64 {
		return nodetest.PeakDB(h.Play(Sine(rate, 1000, rate, float64(dsp.Gain(db))))[0][rate-2000:])
	}
	nodetest.Near(t, "12 dB over, at 4:1", level(nodetest.New(t, &compressorType, ""), -8), -17, 0.3)
	nodetest.Near(t, "under the knee", level(nodetest.New(t, &compressorType, ""), -30), -30, 0.001)
	nodetest.Near(t, "over the gate", level(nodetest.New(t, &gateType, ""), -40), -40, 0.001)
	nodetest.Near(t, "under the gate", level(nodetest.New(t, &gateType, "floor_db=-20"), -55), -75, 0.1)
	for kind, want := range map[*nodes.Type]float64{&compressorType: -75, &gateType: -60} {
		h := nodetest.New(t, kind, "")
		h.Side = Sine(rate, 1000, rate, 1)
		nodetest.Near(t, kind.Name+" with a loud key", level(h, -60), want, 0.4)
	}
}

func TestSpectralIsAPlainDelayOfItsSize(t *testing.T) {
	in := Noise(20000, 0.5, 1)
	for i, size := range spectralType.Params[spectralSize].Choices {
		h := nodetest.New(t, &spectralType, "fft_size="+size)
		if out := h.Play(in)[0]; h.Latency != 256<<i || Difference(out[h.Latency:], in[:20000-h.Latency]) > 1e-6 {
			t.Errorf("size %s reports %d", size, h.Latency)
		}
	}
	nodetest.Near(t, "hiss, denoised", nodetest.PeakDB(nodetest.New(t, &spectralType, "floor_db=-50").Play(Noise(20000, 0.001, 1))[0]), -144, 30)
}

func TestDrivesAliasesAreBelow90dB(t *testing.T) {
	const n = 9600 // 5 Hz to a bin
	for _, settings := range []string{"", "drive_db=30 output_db=0", "drive_db=30 warmth=100 output_db=0"} {
		for _, hz := range []int{1015, 4985, 9995} {
			out := nodetest.New(t, &driveType, settings).Play(Sine(rate, float64(hz), rate, 0.5))[0][rate-n:]
			wide := make([]float64, n)
			for i, x := range out {
				wide[i] = float64(x)
			}
			var alias, harmonics float64
			for bin, c := range fourier.NewFFT(n).Coefficients(nil, wide)[1:] {
				level := cmplx.Abs(c) * 2 / n
				if (bin+1)*5%hz != 0 {
					alias = max(alias, level)
				} else if (bin+1)*5 != hz {
					harmonics = max(harmonics, level)
				}
			}
			db := dsp.Decibels(float32(alias)) - Level(out, float64(hz), rate)
			t.Logf("%q at %d Hz: %.0f dB", settings, hz, db)
			if db > -90 || hz < 6000 && harmonics < 0.01 {
				t.Fail()
			}
		}
	}
}

func TestDelayAndTremoloKeepTheTempo(t *testing.T) {
	echoes := nodetest.New(t, &delayType, "division=1/4 feedback=50 tone_hz=20000 mix=50").Play(nodetest.Impulse(80000))[0]
	if got := Onsets(echoes, 0.01, 100); !slices.Equal(got, []int{0, 24000, 48000, 72000}) {
		t.Errorf("echoes on %v", got)
	}
	h := nodetest.New(t, &tremoloType, "")
	h.Sync = h.Sync.After(3000)
	out := h.Play(slices.Repeat([]float32{1}, rate))
	nodetest.Near(t, "on the beat", float64(out[0][21000]), 1, 1e-5)
	nodetest.Near(t, "between two", float64(out[0][27000]), 0.3, 1e-5)
	if !slices.Equal(out[0], out[1]) {
		t.Error("the sides differ")
	}
}

func TestReverbDecaysInItsTime(t *testing.T) {
	in := slices.Concat(Sine(4800, 500, rate, 0.5), make([]float32, 2*rate))
	out := nodetest.New(t, &reverbType, "decay_s=2 mix=100").Play(in)
	nodetest.Near(t, "the fall in a second", nodetest.PeakDB(out[0][rate/2:])-nodetest.PeakDB(out[0][3*rate/2:]), 30, 6)
	if slices.Equal(out[0], out[1]) {
		t.Error("it is mono")
	}
}

func TestChorusAndUtility(t *testing.T) {
	tone := Sine(rate, 1000, rate, 0.5)
	if out := nodetest.New(t, &chorusType, "mix=100 rate_hz=5").Play(tone); Level(out[0], 1000, rate) > -12 || nodetest.PeakDB(out[0]) < -7 {
		t.Errorf("the pitch stands still: %.1f dB", Level(out[0], 1000, rate))
	}
	nodetest.Near(t, "inverted", float64(nodetest.New(t, &utilityType, "invert=true gain_db=-20").Play(nodetest.Impulse(1))[1][0]), -0.1, 1e-7)
}

func TestTunerFindsThePitchUnderItsHarmonics(t *testing.T) {
	for _, key := range []float64{23, 28.1, 40, 63.75, 88} {
		h := nodetest.New(t, &tunerType, "")
		tone := Noise(rate, 0.01, 1)
		for harmonic, level := range []float64{0.1, 0.2, 0.15, 0.05} {
			dsp.Mix(tone, Sine(rate, nodetest.Hz(key)*float64(harmonic+1), rate, level), 1)
		}
		var reading float32
		for part := range slices.Chunk(tone, 1600) {
			h.Play(part)
			reading = h.Node.(nodes.Meter).Reading()
		}
		nodetest.Near(t, "the pitch", float64(reading), key, 0.02)
		h.Play(Noise(8192, 0.3, 2))
		nodetest.Near(t, "the pitch of noise", float64(h.Node.(nodes.Meter).Reading()), 0, 0)
	}
}
