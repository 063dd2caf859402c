package asio

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"tutti/engine/control"
	. "tutti/internal/testkit"
)

// The rest of this package is tested under Wine, in package ship.

func TestEachSampleTypeHasItsOwnBytes(t *testing.T) {
	for sampleType, minusHalf := range map[int32][]byte{
		16: {0, 0xc0},
		17: {0, 0, 0xc0},
		18: {0, 0, 0, 0xc0},
		19: {0, 0, 0, 0xbf},
		20: {0, 0, 0, 0, 0, 0, 0xe0, 0xbf},
		24: {0, 0xc0, 0xff, 0xff},
		25: {0, 0, 0xff, 0xff},
		26: {0, 0, 0xfc, 0xff},
		27: {0, 0, 0xc0, 0xff},
	} {
		f, err := formatOf(sampleType)
		OK(t, err)
		data := make([]byte, len(minusHalf))
		f.encode(data, []float32{-0.5})
		back := []float32{0}
		f.decode(back, minusHalf)
		if !bytes.Equal(data, minusHalf) || back[0] != -0.5 {
			t.Errorf("type %d: it writes % x, and reads %g", sampleType, data, back[0])
		}
	}
	_, err := formatOf(32)
	Refused(t, err, "sample type (32)")
}

func TestSamplesSurviveTheTripAndIntegersClip(t *testing.T) {
	for sampleType, f := range formats {
		signal := append(Noise(500, 0.99, 1), 1, 4, -1, -4)
		data, back := make([]byte, len(signal)*f.size), make([]float32, len(signal))
		allocations := testing.AllocsPerRun(1, func() {
			f.encode(data, signal)
			f.decode(back, data)
		})
		var step float32
		if f.bits != 0 {
			step = float32(math.Ldexp(1, 1-f.bits))
			copy(signal[500:], []float32{1 - step, 1 - step, -1, -1})
		}
		if d := Difference(back, signal); d > step/2 || allocations != 0 {
			t.Errorf("type %d: off by %g, with %g allocations", sampleType, d, allocations)
		}
	}
}

func TestAShortIntegerNeedsNoSignInTheBitsAbove(t *testing.T) {
	back := []float32{0}
	formats[27].decode(back, []byte{0, 0, 0xc0, 0})
	if back[0] != -0.5 {
		t.Error(back[0])
	}
}

func TestTheBlockIsOneThatTheDriverOffers(t *testing.T) {
	powers := blockSizes{least: 64, most: 2048, preferred: 256, step: powersOfTwo}
	steps := blockSizes{least: 48, most: 480, preferred: 96, step: 48}
	fixed := blockSizes{least: 192, most: 192, preferred: 192}
	for _, c := range []struct {
		sizes blockSizes
		asked int
		want  int32
	}{
		{powers, 0, 256}, {powers, 128, 128}, {powers, 129, 256}, {powers, 1, 64}, {powers, 65536, 2048},
		{steps, 128, 144}, {steps, 48, 48}, {steps, 9999, 480}, {fixed, 64, 192},
	} {
		if got := c.sizes.choose(c.asked); got != c.want {
			t.Errorf("%+v: %d", c, got)
		}
	}
}

func TestOneDriverServesBothWays(t *testing.T) {
	both := []string{"Stage", "Studio"}
	for a, want := range map[control.Audio][]string{
		{}: both, {Input: control.NoInput}: both, {Output: "Studio"}: {"Studio"}, {Input: "Studio"}: {"Studio"},
	} {
		if got, err := candidates(a, both); err != nil || !slices.Equal(got, want) {
			t.Errorf("%+v: %q, %v", a, got, err)
		}
	}
	_, err := candidates(control.Audio{Output: "Stage", Input: "Studio"}, both)
	Refused(t, err, "both ways", "Stage", "Studio")
	_, err = candidates(control.Audio{Output: "Stag"}, both)
	Refused(t, err, `"Stage"`)
	_, err = candidates(control.Audio{}, nil)
	Refused(t, err, "no ASIO driver is installed")
}
