package builtin

import (
	"io"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

const rate, block = 48000, 256

// host plays one node.
type host struct {
	t       testing.TB
	kind    *nodes.Type
	node    nodes.Node
	values  nodes.Values
	sync    nodes.Sync
	side    []float32
	notes   []nodes.MIDI // for the next block
	frame   nodes.Frames
	latency nodes.Frames
}

func (h *host) Send(e nodes.Event) {
	if frames, ok := e.Latency(); ok {
		h.latency = frames
	}
}

func newHost(t testing.TB, kind *nodes.Type, settings string) *host {
	t.Helper()
	h := &host{t: t, kind: kind, values: kind.Defaults(), sync: nodes.Sync{Rate: rate, Tempo: 120, Metre: nodes.Metre{Count: 4, Unit: 4}, Playing: true}}
	h.set(preset("", settings).Values)
	h.node = kind.New()
	OK(t, h.node.Prepare(nodes.Setup{Rate: rate, MaxBlock: block, Values: h.values, Remote: h, Offline: true}))
	if closer, ok := h.node.(io.Closer); ok {
		t.Cleanup(func() { OK(t, closer.Close()) })
	}
	h.set(nil)
	return h
}

func (h *host) set(settings map[string]string) {
	h.t.Helper()
	h.values = slices.Clone(h.values)
	for key, text := range settings {
		i, err := h.kind.Param(key)
		OK(h.t, err)
		h.values[i], err = h.kind.Params[i].Parse(text)
		OK(h.t, err)
	}
	if updater, ok := h.node.(nodes.Updater); ok {
		updater.Update(h.values)
	}
}

func (h *host) play(in []float32) dsp.Stereo {
	out := dsp.Stereo{slices.Clone(in), slices.Clone(in)}
	for at := 0; at < len(in); at += block {
		end := min(len(in), at+block)
		b := nodes.Block{Audio: dsp.Slice(out, at, end), Values: h.values, Sync: h.sync, Now: h.sync, Send: dsp.NewStereo(end - at), MIDI: h.notes, Frame: h.frame}
		h.notes, h.frame = nil, h.frame+nodes.Frames(end-at)
		if h.side != nil {
			b.Side = dsp.Stereo{h.side[at:end], h.side[at:end]}
		} else if h.kind.Side >= nodes.DeviceInput {
			b.Side = dsp.Stereo{in[at:end], in[at:end]}
		}
		h.node.Process(&b)
		h.sync = h.sync.After(nodes.Frames(end - at))
	}
	return out
}

func impulse(n int) []float32 { return append([]float32{1}, make([]float32, n-1)...) }

func peakDB(s []float32) float64 { return dsp.Decibels(dsp.Peak(s)) }

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.4g, want %.4g", what, got, want)
	}
}

func TestEveryPresetPlaysSanely(t *testing.T) {
	for _, kind := range Catalog() {
		if len(kind.Presets) < 2 {
			t.Errorf("%s has %d presets", kind.Name, len(kind.Presets))
		}
		for _, p := range kind.Presets {
			h := newHost(t, kind, "")
			h.set(p.Values)
			if out := h.play(Noise(rate/2, 0.1, 1)); !(dsp.Peak(out[0]) < 2) || dsp.Peak(out[1]) == 0 {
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
			if p.Kind > nodes.Choice || kind.Source && kind.Side == nodes.NoSide && kind != &synthType {
				continue
			}
			h := newHost(t, kind, "")
			if kind == &synthType {
				h.set(map[string]string{"shape": "0", "cutoff_hz": "300", "sweep": "0"})
				if h.notes = []nodes.MIDI{on(24, 127)}; p.Key == "cutoff_hz" || p.Key == "sweep" {
					h.set(map[string]string{"resonance": "0"})
				}
			}
			var out []float32
			for i, x := range []float64{p.Default.Number, min(p.Max, 20000), p.Min, p.Default.Number} {
				h.set(map[string]string{p.Key: p.Format(nodes.Value{Number: x})})
				out = append(out, h.play(tone[i*9000:][:9000])[0]...)
			}
			if k := kink(out[6000:]); !(k < 0.025) {
				t.Errorf("%s: a jump of %s leaves a kink of %.3f", kind.Name, p.Key, k)
			}
		}
	}
}

func TestEQHasTheCookbooksResponse(t *testing.T) {
	response := newHost(t, &eqType, "b2_hz=1200 b2_db=9 b2_q=2.5").play(impulse(rate))[0]
	w, gain := 2*math.Pi*1200/rate, math.Pow(10, 9.0/40)
	alpha := math.Sin(w) / (2 * 2.5)
	var x1, x2, y1, y2 float64
	for i, got := range response[:2000] {
		x := float64(impulse(2000)[i])
		y := ((1+alpha*gain)*x - 2*math.Cos(w)*(x1-y1) + (1-alpha*gain)*x2 - (1-alpha/gain)*y2) / (1 + alpha/gain)
		x1, x2, y1, y2 = x, x1, y, y1
		near(t, "the response", float64(got), y, 1e-6)
	}
}

func TestFilterSlopes(t *testing.T) {
	for settings, want := range map[string]float64{"cutoff_hz=250": -48, "cutoff_hz=250 slope=24": -96, "type=highpass cutoff_hz=250": 0} {
		near(t, settings, Level(newHost(t, &filterType, settings).play(Sine(rate, 4000, rate, 1))[0], 4000, rate), want, 1.2)
	}
}

func TestLimiterIsTransparentBelowItsCeilingAndNeverAboveIt(t *testing.T) {
	h, quiet := newHost(t, &limiterType, "ceiling_db=-6"), Noise(rate, 0.49, 1)
	if out := h.play(quiet)[0]; h.latency != 240 || !slices.Equal(out[240:], quiet[:rate-240]) {
		t.Errorf("it is not a plain delay of %d", h.latency)
	}
	out := h.play(Sine(rate, 1000, rate, 4))[0][rate/2:]
	near(t, "the peak", peakDB(out), -6.005, 0.006)
	if third := Level(out, 3000, rate); third > -70 {
		t.Errorf("it clips: the third harmonic is at %.0f dB", third)
	}
	near(t, "the reading", float64(h.node.(nodes.Meter).Reading()), 18, 0.1)
}

func TestCompressorAndGateFollowTheirCurves(t *testing.T) {
	level := func(h *host, db float64) float64 {
		return peakDB(h.play(Sine(rate, 1000, rate, float64(dsp.Gain(db))))[0][rate-2000:])
	}
	near(t, "12 dB over, at 4:1", level(newHost(t, &compressorType, ""), -8), -17, 0.3)
	near(t, "under the knee", level(newHost(t, &compressorType, ""), -30), -30, 0.001)
	near(t, "over the gate", level(newHost(t, &gateType, ""), -40), -40, 0.001)
	near(t, "under the gate", level(newHost(t, &gateType, "floor_db=-20"), -55), -75, 0.1)
	for kind, want := range map[*nodes.Type]float64{&compressorType: -75, &gateType: -60} {
		h := newHost(t, kind, "")
		h.side = Sine(rate, 1000, rate, 1)
		near(t, kind.Name+" with a loud key", level(h, -60), want, 0.4)
	}
}

func TestSpectralIsAPlainDelayOfItsSize(t *testing.T) {
	in := Noise(20000, 0.5, 1)
	for i, size := range spectralType.Params[spectralSize].Choices {
		h := newHost(t, &spectralType, "fft_size="+size)
		if out := h.play(in)[0]; h.latency != 256<<i || Difference(out[h.latency:], in[:20000-h.latency]) > 1e-6 {
			t.Errorf("size %s reports %d", size, h.latency)
		}
	}
	near(t, "hiss, denoised", peakDB(newHost(t, &spectralType, "floor_db=-50").play(Noise(20000, 0.001, 1))[0]), -144, 30)
}

func TestDrivesAliasesAreBelow90dB(t *testing.T) {
	const n = 9600 // 5 Hz to a bin
	for _, settings := range []string{"", "drive_db=30 output_db=0", "drive_db=30 warmth=100 output_db=0"} {
		for _, hz := range []int{1015, 4985, 9995} {
			out := newHost(t, &driveType, settings).play(Sine(rate, float64(hz), rate, 0.5))[0][rate-n:]
			wide := make([]float64, n)
			for i, x := range out {
				wide[i] = float64(x)
			}
			var alias, harmonics float64
			for bin, c := range fourier.NewFFT(n).Coefficients(nil, wide)[1:] {
				if level := cmplx.Abs(c) * 2 / n; (bin+1)*5%hz != 0 {
					alias = max(alias, level)
				} else if (bin+1)*5 != hz {
					harmonics = max(harmonics, level)
				}
			}
			db := dsp.Decibels(float32(alias)) - Level(out, float64(hz), rate)
			if t.Logf("%q at %d Hz: %.0f dB", settings, hz, db); db > -90 || hz < 6000 && harmonics < 0.01 {
				t.Fail()
			}
		}
	}
}

func TestDelayAndTremoloKeepTheTempo(t *testing.T) {
	echoes := newHost(t, &delayType, "division=1/4 feedback=50 tone_hz=20000 mix=50").play(impulse(80000))[0]
	if got := Onsets(echoes, 0.01, 100); !slices.Equal(got, []int{0, 24000, 48000, 72000}) {
		t.Errorf("echoes on %v", got)
	}
	h := newHost(t, &tremoloType, "")
	h.sync = h.sync.After(3000)
	out := h.play(slices.Repeat([]float32{1}, rate))
	near(t, "on the beat", float64(out[0][21000]), 1, 1e-5)
	near(t, "between two", float64(out[0][27000]), 0.3, 1e-5)
	if !slices.Equal(out[0], out[1]) {
		t.Error("the sides differ")
	}
}

func TestReverbDecaysInItsTime(t *testing.T) {
	in := slices.Concat(Sine(4800, 500, rate, 0.5), make([]float32, 2*rate))
	out := newHost(t, &reverbType, "decay_s=2 mix=100").play(in)
	near(t, "the fall in a second", peakDB(out[0][rate/2:])-peakDB(out[0][3*rate/2:]), 30, 6)
	if slices.Equal(out[0], out[1]) {
		t.Error("it is mono")
	}
}

func TestChorusAndUtility(t *testing.T) {
	tone := Sine(rate, 1000, rate, 0.5)
	if out := newHost(t, &chorusType, "mix=100 rate_hz=5").play(tone); Level(out[0], 1000, rate) > -12 || peakDB(out[0]) < -7 {
		t.Errorf("the pitch stands still: %.1f dB", Level(out[0], 1000, rate))
	}
	near(t, "inverted", float64(newHost(t, &utilityType, "invert=true gain_db=-20").play(impulse(1))[1][0]), -0.1, 1e-7)
}

func TestDrumsPlayTheirStepsWithSwing(t *testing.T) {
	rests := strings.Repeat(".", 16)
	for swing, second := range map[string]int{"0": 18000, "100": 20000} {
		h := newHost(t, &drumsType, "decay=10 swing="+swing)
		for _, d := range drumKit {
			h.set(map[string]string{d.key: rests})
		}
		h.set(map[string]string{"rim": "X..x........x..."})
		got := Onsets(h.play(make([]float32, 100000))[0], 1e-4, 3000)
		for i, want := range []int{0, second, 72000, 96000} {
			near(t, "a hit", float64(got[i]), float64(want), 1)
		}
	}
}

func TestPlayerLoopsSeamlesslyAndFollowsTheTempo(t *testing.T) {
	file := "file=" + WriteWAV(t, t.TempDir(), "loop.wav", 44100, Sine(44100, 100, 44100, 0.5))
	silence := make([]float32, 3*rate)
	for settings, hz := range map[string]float64{" loop=true": 100, " loop=true beats=1": 200} {
		if d := Difference(newHost(t, &playerType, file+settings).play(silence)[0][100:], Sine(3*rate, hz, rate, 0.5)[100:]); d > 2e-5 {
			t.Errorf("%s: off by %g", settings, d)
		}
	}
	h := newHost(t, &playerType, file)
	out := h.play(silence[:1080])[0]
	h.sync.Beat, h.sync.Position = 0, 0
	out = append(out, h.play(silence[:1080])[0]...)
	h.sync.Playing = false
	if out = append(out, h.play(silence[:1000])[0]...); Steepest(out) > 0.015 || out[len(out)-1] != 0 {
		t.Errorf("a rewind or a stop steps by %g", Steepest(out))
	}
}
