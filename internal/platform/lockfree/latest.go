package lockfree

import "sync/atomic"

// Latest carries the newest value from one writer to one reader, and drops the
// ones in between. It is a triple buffer: each side owns a slot, and trades it
// for the spare.
type Latest[T any] struct {
	slots       [3]T
	spare       atomic.Uint32
	write, read uint32
}

// fresh marks a spare slot that the reader has not seen.
const fresh = 4

// NewLatest returns a Latest that holds the zero value.
func NewLatest[T any]() *Latest[T] { return &Latest[T]{write: 1, read: 2} }

// Store publishes v. Writer.
func (l *Latest[T]) Store(v T) {
	l.slots[l.write] = v
	l.write = l.spare.Swap(l.write|fresh) &^ fresh
}

// Load returns the value published last. Reader.
func (l *Latest[T]) Load() T {
	if l.spare.Load()&fresh != 0 {
		l.read = l.spare.Swap(l.read) &^ fresh
	}
	return l.slots[l.read]
}
