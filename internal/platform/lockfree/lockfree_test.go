package lockfree

import (
	"runtime"
	"testing"
)

const items = 20000

func TestQueueKeepsEveryItemInOrder(t *testing.T) {
	q := NewQueue[int](7)
	go func() {
		for i := range items {
			for q.Back() == nil {
				runtime.Gosched()
			}
			*q.Back() = i
			q.Push()
		}
	}()
	for want := range items {
		for q.Front() == nil {
			runtime.Gosched()
		}
		if got := *q.Front(); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
		q.Pop()
	}
}

func TestLatestIsNeverTornOrOlder(t *testing.T) {
	l := NewLatest[[2]int]()
	go func() {
		for i := 1; i <= items; i++ {
			l.Store([2]int{i, -i})
		}
	}()
	for last := 0; last < items; runtime.Gosched() {
		v := l.Load()
		if v[0] != -v[1] || v[0] < last {
			t.Fatalf("got %v after %d", v, last)
		}
		last = v[0]
	}
}
