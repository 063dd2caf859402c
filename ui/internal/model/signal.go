package model

import "slices"

// Signal passes a value to its listeners, in the order in which they came.
type Signal[T any] struct {
	listeners []*listener[T]
}

type listener[T any] struct {
	hear    func(T)
	stopped bool
}

// Listen calls hear with each value from now on, until stop is called.
func (s *Signal[T]) Listen(hear func(T)) (stop func()) {
	l := &listener[T]{hear: hear}
	s.listeners = append(s.listeners, l)
	return func() {
		l.stopped = true
		// The slice is cloned, since emit may be walking it.
		s.listeners = slices.DeleteFunc(slices.Clone(s.listeners), func(other *listener[T]) bool { return other == l })
	}
}

func (s *Signal[T]) emit(value T) {
	for _, l := range s.listeners {
		if !l.stopped {
			l.hear(value)
		}
	}
}
