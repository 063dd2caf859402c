package mixer

import (
	"tutti/latencycomp"
	"tutti/nodes"
)

// timed is a value of a part, which only updates change. It outlives any plan, so a change
// that is still on its way is not hurried by a compile.
type timed[T any] struct {
	// Audio thread. inDecibels says how the ramps are to get to the value.
	now        T
	inDecibels bool
	lastDue    nodes.Frames // when the newest change is due; no later one may overtake it

	// Control goroutine. sent is the newest value that the audio thread has been given.
	sent  T
	known bool
}

// change is one new value for one part.
type change struct {
	// late is how long after the transport's own time a frame of the music is at the part.
	late nodes.Frames
	effect
	inDecibels bool
	// apply, lastDue, due and done are for the audio thread.
	apply   func(inDecibels bool)
	lastDue *nodes.Frames
	due     nodes.Frames
	done    bool
}

// timeEdits works out when each part has to take its share of an edit. A live channel waits
// for nothing, so its times count back from the output, and may be less than zero.
func (l *layout) timeEdits(strips []*strip, solved latencycomp.Plan) {
	m := l.mixer
	m.Updates.overhang = 0
	for _, s := range strips {
		var shift nodes.Frames
		end := solved.Points[s.end]
		leaves := end.Upstream + l.Latency[s.end]
		if m.live(s) {
			shift = m.total - end.Playback.Min - leaves
		}
		s.entryLate = solved.Points[s.sum].Upstream + shift
		s.faderLate = leaves + shift
		for _, sl := range s.chain {
			sl.late = solved.Points[sl.point].Upstream + shift
		}
		m.Updates.overhang = max(m.Updates.overhang, -s.entryLate)
	}
}

// begin gives a new part its first value, and reports whether it was new. The audio thread
// has not seen such a part yet.
func (t *timed[T]) begin(value T) (isNew bool) {
	if t.known {
		return false
	}
	t.known = true
	t.sent = value
	t.now = value
	return true
}

// changeTo returns the change to a value. wake, which may be nil, tells a part that is
// resting of it.
func (t *timed[T]) changeTo(value T, late nodes.Frames, e effect, wake func()) change {
	t.sent = value
	apply := func(inDecibels bool) {
		t.now = value
		t.inDecibels = inDecibels
		if wake != nil {
			wake()
		}
	}
	return change{late: late, effect: e, apply: apply, lastDue: &t.lastDue}
}

// agenda is the updates that the audio thread has taken up, and whose changes wait for their
// frames. It belongs to the audio thread.
type agenda struct {
	taken *update // the newest
	// first leads, by way of update.next, to taken. It is nil while nothing waits.
	first *update
	// moment is that of the last edit with several changes. The next is not heard before it.
	moment nodes.Frames
}

// take gives each change of an update its frame, so that all of them are heard at one moment.
// That is the moment that the update asks for, or else the first that every path can make.
func (a *agenda) take(u *update, now nodes.Frames) {
	a.taken = u
	if len(u.changes) == 0 {
		return
	}
	moment := max(u.moment, now-u.earliest)
	if len(u.changes) > 1 {
		moment = max(moment, a.moment)
		a.moment = moment
	}
	for i := range u.changes {
		c := &u.changes[i]
		c.due = max(moment+c.late, *c.lastDue)
		*c.lastDue = c.due
	}
	u.waiting = len(u.changes)
	if a.first == nil {
		a.first = u
	}
}

// applyDue applies what is due, and cuts the n frames from now short where the next change is.
func (a *agenda) applyDue(now nodes.Frames, n int) int {
	u := a.first
	a.first = nil
	for ; u != nil; u = u.next.Load() {
		if u.waiting > 0 {
			n = u.applyDue(now, n)
		}
		if u.waiting > 0 && a.first == nil {
			a.first = u
		}
		if u == a.taken {
			break
		}
	}
	return n
}

func (u *update) applyDue(now nodes.Frames, n int) int {
	for i := range u.changes {
		switch c := &u.changes[i]; {
		case c.done:
		case c.due > now:
			n = int(min(nodes.Frames(n), c.due-now))
		default:
			c.apply(c.inDecibels)
			c.done = true
			u.waiting--
		}
	}
	return n
}
