package controller

import (
	"maps"
	"slices"
	"sync"

	"tutti/nodes"
)

// Types is a library that answers from memory. The real one may have to read a disk, or wait
// for a scanner that does, so only jobs and clients' goroutines ask it. They do so for every
// type before the control goroutine needs that.
type Types struct {
	nodes.Library
	// Seen is the revision of the library that the answers are at least as new as.
	// Control goroutine, like refreshing.
	Seen       uint64
	refreshing bool

	// asking makes sure that no answer is replaced by an older one.
	asking  sync.Mutex
	mu      sync.Mutex
	answers map[string]answer
}

type answer struct {
	kind *nodes.Type
	err  error
}

func newTypes(library nodes.Library) *Types {
	return &Types{Library: library, answers: map[string]answer{}}
}

// Lookup asks the library only for a name that it has never asked for.
func (t *Types) Lookup(name string) (*nodes.Type, error) {
	t.mu.Lock()
	a, known := t.answers[name]
	t.mu.Unlock()
	if !known {
		a = t.refresh(name)
	}
	return a.kind, a.err
}

// Await waits for any scan that could bring a type, and notes the result.
func (t *Types) Await(name string) {
	t.Library.Await(name)
	t.refresh(name)
}

func (t *Types) refresh(name string) (a answer) {
	t.asking.Lock()
	defer t.asking.Unlock()
	a.kind, a.err = t.Library.Lookup(name)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.answers[name] = a
	return a
}

func (t *Types) refreshAll() {
	t.mu.Lock()
	names := slices.Collect(maps.Keys(t.answers))
	t.mu.Unlock()
	for _, name := range names {
		t.refresh(name)
	}
}
