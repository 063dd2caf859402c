package latencycomp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func solve(t *testing.T, g Graph) Plan {
	t.Helper()
	p, err := Solve(g)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestRandomGraphsAlignWithTheLeastDelay(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		var g Graph
		n := 2 + rng.IntN(20)
		for range n {
			g.Add(Frames(rng.IntN(1000)))
		}
		for from := range n - 1 {
			for range 1 + rng.IntN(3) {
				g.Connect(Point(from), Point(from+1+rng.IntN(n-1-from)), Aligned)
			}
		}
		p := solve(t, g)
		least := map[Point]Frames{}
		for i, e := range g.Edges {
			if d, ok := least[e.To]; !ok || p.Delays[i] < d {
				least[e.To] = p.Delays[i]
			}
		}
		for at, timing := range p.Points {
			c, b := timing.Capture, timing.Playback
			if c.Min != c.Max || b.Min != b.Max || c.Max+b.Max != p.Total || least[Point(at)] != 0 {
				t.Fatalf("seed %d, point %d: %+v, total %d, least delay %d", seed, at, timing, p.Total, least[Point(at)])
			}
		}
	}
}

func TestJoins(t *testing.T) {
	for name, c := range map[string]struct {
		join          Join
		uncompensated bool
		delays        []Frames
		total         Frames
		capture       Range
	}{
		"aligned":       {Aligned, false, []Frames{400, 0, 480}, 500, Range{500, 500}},
		"live":          {Live, false, []Frames{0, 0, 0}, 100, Range{20, 500}},
		"follow":        {Follow, false, []Frames{0, 0, 80}, 100, Range{100, 100}},
		"uncompensated": {Aligned, true, []Frames{0, 0, 0}, 500, Range{20, 500}},
	} {
		p := solve(t, Graph{
			Latency:       []Frames{100, 500, 20, 0},
			Edges:         []Edge{{0, 3, Aligned}, {1, 3, c.join}, {2, 3, c.join}},
			Uncompensated: c.uncompensated,
		})
		if !slices.Equal(p.Delays, c.delays) || p.Total != c.total || p.Points[3].Capture != c.capture {
			t.Errorf("%s: got %+v", name, p)
		}
	}
}

func TestBackwardEdgeIsRefused(t *testing.T) {
	if _, err := Solve(Graph{Latency: []Frames{0, 0}, Edges: []Edge{{1, 0, Aligned}}}); err == nil {
		t.Fatal("no error")
	}
}

func TestDelayChangesWithoutAStepAndEndsExact(t *testing.T) {
	tone := func(i int) float32 { return float32(math.Cos(float64(i) / 100)) }
	rng := rand.New(rand.NewPCG(1, 1))
	d := NewDelay(256, 480)
	var at int
	last := tone(0)
	for _, frames := range []Frames{0, 4096, 100, 30000, 30001, 0, 7} {
		d.Reserve(frames)
		for start := at; at < start+40000; {
			n := 1 + rng.IntN(256)
			sig := [2][]float32{make([]float32, n), make([]float32, n)}
			for i := range n {
				sig[0][i], sig[1][i] = tone(at+i), -tone(at+i)
			}
			d.Process(sig, frames)
			for i, x := range sig[0] {
				if math.Abs(float64(x-last)) > 0.016 || sig[1][i] != -x {
					t.Fatalf("delay %d, frame %d: %g follows %g", frames, at-start, x, last)
				}
				if want := tone(at - int(frames)); at > start+int(frames)+1000 && x != want {
					t.Fatalf("delay %d, frame %d: got %g, want %g", frames, at-start, x, want)
				}
				last = x
				at++
			}
		}
	}
}

func TestPresentationClockCatchesUpAtHalfSpeed(t *testing.T) {
	const block = 2 * time.Millisecond
	var c PresentationClock
	last := c.Next(0, 100*time.Millisecond, block)
	for i := 1; i <= 150; i++ {
		start := HostTime(0).Add(time.Duration(i) * block)
		want := last.Add(block / 2)
		if i >= 100 {
			want = start
		}
		last = c.Next(start, 0, block)
		if last != want {
			t.Fatalf("block %d: got %d, want %d", i, last, want)
		}
	}
}
