package latencycomp

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTapsOfOneHistoryAreTheSameAsALineEach(t *testing.T) {
	const block, fade, longest = 64, 20, 400
	random := rand.New(rand.NewPCG(1, 1))
	history := NewHistory(block, fade)
	history.Reserve(longest)
	var taps [3]Tap
	var delays [3]Frames
	var lines [3]*Delay
	for i := range lines {
		lines[i] = NewDelay(block, fade)
		lines[i].Reserve(longest)
	}
	for step := range 2000 {
		in := make([]float32, 1+random.IntN(block))
		silent := step/50%2 == 1 // for longer than the history remembers
		for i := range in {
			if !silent {
				in[i] = random.Float32()
			}
		}
		history.Write(in, in, silent)
		for i := range taps {
			if random.IntN(10) == 0 {
				delays[i] = Frames(random.IntN(2) * random.IntN(longest))
			}
			got, want := [2][]float32{slices.Clone(in), slices.Clone(in)}, [2][]float32{slices.Clone(in), slices.Clone(in)}
			if !taps[i].Direct(delays[i]) {
				taps[i].Read(history, got, delays[i])
			}
			lines[i].Process(want, delays[i])
			if !slices.Equal(got[0], want[0]) || !slices.Equal(got[1], want[1]) {
				t.Fatalf("in block %d, tap %d differs at a delay of %d", step, i, delays[i])
			}
		}
	}
}
