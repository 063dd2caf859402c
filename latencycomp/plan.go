package latencycomp

import "fmt"

// Point is an index into [Graph.Latency]: a node, or a place where signals meet.
type Point int

// Join says how an edge takes part in compensation.
type Join uint8

const (
	// Aligned is delayed to the latest aligned edge that meets it.
	Aligned Join = iota
	// Live is never delayed, and delays no other edge.
	Live
	// Follow is delayed when it is early, but delays no other edge and does
	// not count in ranges. It suits a sidechain into a live channel.
	Follow
)

// Edge carries the output of one point to the input of a later one.
type Edge struct {
	From, To Point
	Join     Join
}

// Graph lists points in processing order. The last is the host's output.
type Graph struct {
	Latency []Frames // what each point adds
	Edges   []Edge
	// Uncompensated plans no delays, and shows in the ranges what that costs.
	Uncompensated bool
}

// Add appends a point that adds the given latency.
func (g *Graph) Add(latency Frames) Point {
	g.Latency = append(g.Latency, latency)
	return Point(len(g.Latency) - 1)
}

// Connect appends an edge and returns its index, which is also that of its
// delay in [Plan.Delays].
func (g *Graph) Connect(from, to Point, join Join) int {
	g.Edges = append(g.Edges, Edge{from, to, join})
	return len(g.Edges) - 1
}

// Timing is where one point stands in time. Device latency is not included.
type Timing struct {
	// Upstream is the latency of the aligned signal that enters the point.
	Upstream Frames
	// Capture spans the paths from the sources to the point's output.
	Capture Range
	// Playback spans the paths from the point's output to the host's output.
	// Its minimum is the point's presentation latency.
	Playback Range
}

// Plan is a solved graph.
type Plan struct {
	Total  Frames   // the graph's latency
	Delays []Frames // by edge
	Points []Timing // by point
}

// Solve finds the least delays that align every meeting of signals.
//
// If a dry path meets one through a 516-frame limiter, the dry edge is delayed
// by 516, the other by 0, and everything after the meeting is 516 frames late.
func Solve(g Graph) (Plan, error) {
	into := make([][]int, len(g.Latency))
	for i, e := range g.Edges {
		if e.From < 0 || e.From >= e.To || int(e.To) >= len(g.Latency) {
			return Plan{}, fmt.Errorf("edge %d, from point %d to point %d, does not lead forward", i, e.From, e.To)
		}
		into[e.To] = append(into[e.To], i)
	}
	p := Plan{Delays: make([]Frames, len(g.Edges)), Points: make([]Timing, len(g.Latency))}
	for at, edges := range into {
		p.align(g, Point(at), edges)
		p.Total = p.Points[at].Upstream + g.Latency[at]
	}
	p.tracePlayback(g, into)
	return p, nil
}

// align settles the edges into one point. All earlier points are settled.
func (p *Plan) align(g Graph, at Point, edges []int) {
	arrival := func(e Edge) Frames { return p.Points[e.From].Upstream + g.Latency[e.From] }
	t := &p.Points[at]
	for _, i := range edges {
		if e := g.Edges[i]; e.Join == Aligned {
			t.Upstream = max(t.Upstream, arrival(e))
		}
	}
	var capture span
	for _, i := range edges {
		e := g.Edges[i]
		if e.Join != Live && !g.Uncompensated {
			p.Delays[i] = max(0, t.Upstream-arrival(e))
		}
		if e.Join != Follow {
			capture.include(p.Points[e.From].Capture.Add(p.Delays[i]))
		}
	}
	t.Capture = capture.Add(g.Latency[at])
}

// tracePlayback walks back from the output. A point with no path to it keeps
// an empty range.
func (p *Plan) tracePlayback(g Graph, into [][]int) {
	spans := make([]span, len(into))
	for at := len(into) - 1; at >= 0; at-- {
		if at < len(into)-1 && !spans[at].known {
			continue
		}
		p.Points[at].Playback = spans[at].Range
		for _, i := range into[at] {
			if e := g.Edges[i]; e.Join != Follow {
				spans[e.From].include(spans[at].Add(g.Latency[at] + p.Delays[i]))
			}
		}
	}
}

// span is a range that may not have met a path yet.
type span struct {
	Range
	known bool
}

func (s *span) include(r Range) {
	if s.known {
		r = r.Union(s.Range)
	}
	*s = span{r, true}
}
