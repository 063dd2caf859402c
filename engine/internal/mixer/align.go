package mixer

import (
	"slices"

	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
	"tutti/nodes"
)

// layout is the mixer as a latency graph, with the way back to its parts.
// Leaving routes are not in it: they keep their delay while they fade.
type layout struct {
	latencycomp.Graph
	mixer  *Mixer
	routes map[*route]int // their edges
	waits  map[*slot]int
}

// align plans every delay, and every part's place in time.
func (m *Mixer) align(into map[*strip][]*route) {
	l := &layout{mixer: m, routes: map[*route]int{}, waits: map[*slot]int{}}
	l.Uncompensated = m.conditions.Uncompensated
	strips := slices.DeleteFunc(slices.Clone(m.allStrips), func(s *strip) bool { return !m.wanted(s) })
	for _, s := range strips {
		l.layStrip(s, into[s])
	}
	output := l.Add(0)
	for _, r := range into[nil] {
		if r.slot == nil {
			l.layRoute(r, r.from.end, output)
		}
	}
	solved, err := latencycomp.Solve(l.Graph)
	if err != nil {
		panic(err) // The strips are sorted, so every edge leads forward.
	}

	m.total = solved.Total
	for r, edge := range l.routes {
		r.setting.delay = solved.Delays[edge]
		m.Supply.delay(r)
	}
	for _, s := range strips {
		l.timeStrip(s, into[s], solved)
		for _, sl := range s.chain {
			l.timeSlot(s, sl, solved.Points[sl.point], solved.Delays[l.waits[sl]])
		}
		s.queueNotes()
		if s.setting.tap != nil {
			s.setting.tap.SetMono(s.carriesMono(into[s]))
		}
	}
	l.describePorts(solved)
	l.timeEdits(strips, solved)
}

func (l *layout) layStrip(s *strip, routes []*route) {
	// Each device input starts a path of its own.
	starts := map[*route]latencycomp.Point{}
	for _, r := range routes {
		if r.from != nil {
			starts[r] = r.from.end
		} else if !r.loops() {
			starts[r] = l.Add(0)
		}
	}
	meet := func(sl *slot, at latencycomp.Point) {
		for _, r := range routes {
			if r.slot == sl && !r.loops() {
				l.layRoute(r, starts[r], at)
			}
		}
	}
	s.sum = l.Add(0)
	s.end = s.sum
	meet(nil, s.sum)
	for _, sl := range s.chain {
		var latency nodes.Frames
		if sl.setting.state != leaving {
			latency, _ = sl.claim()
			sl.setting.latency = latency
		}
		sl.point = l.Add(latency)
		l.waits[sl] = l.Connect(s.end, sl.point, latencycomp.Aligned)
		s.end = sl.point
		meet(sl, sl.point)
	}
}

func (l *layout) layRoute(r *route, from, to latencycomp.Point) {
	m := l.mixer
	join := latencycomp.Aligned
	switch intoLiveNode := r.slot != nil && m.live(r.to); {
	case r.setting.leaving:
		return
	case r.from != nil && m.live(r.from), r.from == nil && m.live(r.to):
		join = latencycomp.Live
	case intoLiveNode:
		join = latencycomp.Follow
	}
	l.routes[r] = l.Connect(from, to, join)
}

func (l *layout) timeSlot(s *strip, sl *slot, t latencycomp.Timing, wait nodes.Frames) {
	m := l.mixer
	set := &sl.setting
	set.wait = wait
	set.shift = t.Upstream
	set.presentation = m.Rate.Duration(t.Playback.Min)
	if m.live(s) {
		// A live node's sound skips the delays, so it is made that much later.
		set.shift = max(0, m.total-set.latency-t.Playback.Min)
	}
	if m.conditions.Uncompensated {
		set.shift = 0
	}
	set.travel, set.lag = 0, 0
	if s.player != nil {
		set.travel = s.player.input + t.Capture.Max - set.latency
		set.lag = max(0, m.total+m.conditions.Device.Output+set.travel-set.shift)
	}
	m.Supply.reserve(sl.align, wait)
	m.Supply.reserve(sl.dry, set.latency)
}

// queueNotes gives each delay in the chain its twin for MIDI, if any is heard.
func (s *strip) queueNotes() {
	heard := len(s.channel.MIDI.To)+len(s.channel.MIDI.Out) > 0
	for _, sl := range slices.Backward(s.chain) {
		set := &sl.setting
		if heard && set.latency > 0 && set.lateQueue == nil {
			set.lateQueue = new(midi.Line)
		}
		heard = heard || sl.node != nil && sl.kind.Hears
		if heard && set.wait > 0 && set.waitQueue == nil {
			set.waitQueue = new(midi.Line)
		}
	}
}

func (l *layout) timeStrip(s *strip, routes []*route, solved latencycomp.Plan) {
	m := l.mixer
	end := solved.Points[s.end]
	own := end.Upstream
	if n := len(s.chain); n > 0 && s.chain[n-1].setting.state != leaving {
		own += s.chain[n-1].setting.latency
	}
	s.upstream, s.setting.late = solved.Points[s.sum].Upstream, own
	if m.live(s) {
		s.setting.late = max(own, m.total-end.Playback.Min)
	}
	s.player = m.playerOf(s, routes)
	m.timeTake(s, solved.Points[s.sum], end)
}

func (l *layout) describePorts(solved latencycomp.Plan) {
	m := l.mixer
	m.uses = ports.Uses{}
	for _, r := range m.routes {
		if r.setting.leaving || r.midi || r.from != nil && r.to != nil {
			continue
		}
		var span latencycomp.Range
		uses := &m.uses.Out
		switch {
		case r.loops() && r.to == nil:
			span = solved.Points[r.slot.point].Capture.Add(-r.slot.setting.latency)
		case r.loops():
			span, uses = solved.Points[r.slot.point].Playback, &m.uses.In
		case r.to == nil:
			span = solved.Points[r.from.end].Capture.Add(r.setting.delay)
		default:
			span, uses = solved.Points[l.Edges[l.routes[r]].From].Playback, &m.uses.In
		}
		for _, port := range r.ports {
			uses[port].Add(span, r.loops())
		}
	}
}
