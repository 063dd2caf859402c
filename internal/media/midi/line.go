package midi

import "tutti/nodes"

// Line delays events as a delay line does audio. When its length changes they
// keep their order, so no note-off overtakes its note.
type Line struct {
	ring       [4 * BufferSize]waiting
	head, tail int
	last       nodes.Frames // when the newest event is due; none after it may be due earlier
}

type waiting struct {
	due nodes.Frames
	Event
}

// Process delays the events of the n frames from start. A nil line passes them.
func (l *Line) Process(b *Buffer, start nodes.Frames, n int, delay nodes.Frames) {
	if l == nil || delay == 0 && l.head == l.tail {
		return
	}
	for _, e := range *b {
		if Admits(e.MIDI, l.tail-l.head, len(l.ring)) {
			l.last = max(l.last, start+nodes.Frames(e.Frame)+delay)
			l.ring[l.tail%len(l.ring)] = waiting{l.last, e}
			l.tail++
		}
	}
	b.Clear()
	for ; l.head < l.tail; l.head++ {
		w := l.ring[l.head%len(l.ring)]
		w.Frame = int32(max(0, w.due-start))
		if int(w.Frame) >= n || !b.Add(w.Event) {
			return
		}
	}
}

// Hurry makes all that is waiting due at once.
func (l *Line) Hurry() {
	if l == nil {
		return
	}
	for i := l.head; i < l.tail; i++ {
		l.ring[i%len(l.ring)].due = 0
	}
	l.last = 0
}
