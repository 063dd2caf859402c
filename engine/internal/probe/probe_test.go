package probe

import (
	"errors"
	"math"
	"testing"

	"tutti/engine/control"
	"tutti/internal/media/ports"
	. "tutti/internal/testkit"
)

const rate, block = 48000, 64

// loop runs a probe through a cable of the given length and a pedal.
func loop(trip int, pedal func(x float32, frame int) float32) (control.Ping, error) {
	p := New(rate, ports.Pair{}, ports.Pair{})
	cable := make([]float32, trip)
	for frame := 0; !p.Done(); frame += block {
		in := make([]float32, block)
		out := make([]float32, block)
		for i := range in {
			in[i] = pedal(cable[frame+i], frame+i)
		}
		p.Listen([][]float32{in}, block)
		p.Play([][]float32{out}, block)
		cable = append(cable, out...)
	}
	return p.Result()
}

func TestItFindsTheTripThroughPoorCables(t *testing.T) {
	noise := Noise(2*rate, level, 1)
	hum := Sine(2*rate, 50, rate, 0.3)
	for name, pedal := range map[string]func(float32, int) float32{
		"clean":             func(x float32, _ int) float32 { return x },
		"inverted":          func(x float32, _ int) float32 { return -x },
		"faint":             func(x float32, _ int) float32 { return x / 1000 },
		"10 dB under noise": func(x float32, i int) float32 { return x/3.2 + noise[i] },
		"hum and offset":    func(x float32, i int) float32 { return x + hum[i] + 0.1 },
		"fuzz":              func(x float32, _ int) float32 { return float32(math.Tanh(200 * float64(x))) },
	} {
		for _, trip := range []int{64, 777, 47000} {
			if got, err := loop(trip, pedal); err != nil || int(got.Frames) != trip || got.Inverted != (name == "inverted") {
				t.Errorf("%s, %d frames: %+v, %v", name, trip, got, err)
			}
		}
	}
}

func TestNoLoopGivesNoNumber(t *testing.T) {
	knock := make([]float32, 2*rate)
	knock[30000] = 1
	for name, room := range map[string][]float32{
		"silence": make([]float32, 2*rate), "noise": Noise(2*rate, 0.5, 2), "hum": Sine(2*rate, 50, rate, 0.5), "a knock": knock,
	} {
		if got, err := loop(block, func(_ float32, i int) float32 { return room[i] }); !errors.Is(err, ErrNoLoop) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
