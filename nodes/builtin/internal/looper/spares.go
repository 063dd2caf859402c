package looper

import (
	"sync/atomic"

	"tutti/internal/platform/lockfree"
)

// spares are the pages and layers that the control thread has allocated for the audio thread.
type spares struct {
	pages  *lockfree.Queue[*page]
	layers *lockfree.Queue[*layer]
	lastID atomic.Uint64
}

func newSpares() *spares {
	s := &spares{pages: lockfree.NewQueue[*page](16), layers: lockfree.NewQueue[*layer](4)}
	s.refill()
	return s
}

// refill is for the control thread.
func (s *spares) refill() {
	for slot := s.pages.Back(); slot != nil; slot = s.pages.Back() {
		*slot = new(page)
		clear((*slot).audio[0][:]) // Takes the page faults here, not on the audio thread.
		clear((*slot).audio[1][:])
		s.pages.Push()
	}
	for slot := s.layers.Back(); slot != nil; slot = s.layers.Back() {
		*slot = &layer{id: s.newID()}
		s.layers.Push()
	}
}

// newID returns an ID that owns no page yet. Any thread.
func (s *spares) newID() uint64 { return s.lastID.Add(1) }

func (s *spares) page() *page { return take(s.pages) }

func (s *spares) layer() *layer { return take(s.layers) }

// take returns nil if none is left.
func take[T any](q *lockfree.Queue[*T]) *T {
	slot := q.Front()
	if slot == nil {
		return nil
	}
	taken := *slot
	q.Pop()
	return taken
}
