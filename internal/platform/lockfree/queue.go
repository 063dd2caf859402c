// Package lockfree passes data between the audio thread and one other thread.
// No method blocks or allocates.
package lockfree

import "sync/atomic"

// Queue is a ring of slots for one producer and one consumer. Slots are filled
// and read in place, so they may be large.
type Queue[T any] struct {
	slots          []T
	pushed, popped atomic.Uint64
}

// NewQueue returns a queue that holds up to size items.
func NewQueue[T any](size int) *Queue[T] {
	q := &Queue[T]{slots: make([]T, size)}
	clear(q.slots) // Takes the page faults here, not on the audio thread.
	return q
}

// Back returns the slot that the next Push hands over, or nil if the queue is
// full. Producer.
func (q *Queue[T]) Back() *T {
	at := q.pushed.Load()
	if at-q.popped.Load() == uint64(len(q.slots)) {
		return nil
	}
	return &q.slots[at%uint64(len(q.slots))]
}

// Len returns how many items wait. Either side.
func (q *Queue[T]) Len() int { return int(q.pushed.Load() - q.popped.Load()) }

// Push hands over the slot that Back returned. Producer.
func (q *Queue[T]) Push() { q.pushed.Add(1) }

// Front returns the oldest item, or nil if there is none. Consumer.
func (q *Queue[T]) Front() *T {
	at := q.popped.Load()
	if at == q.pushed.Load() {
		return nil
	}
	return &q.slots[at%uint64(len(q.slots))]
}

// Pop frees the slot that Front returned. Consumer.
func (q *Queue[T]) Pop() { q.popped.Add(1) }
