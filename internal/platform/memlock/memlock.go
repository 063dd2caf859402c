// Package memlock keeps a process's memory out of swap, so that an audio thread never waits for a
// disk to give a page back. Only Linux offers that for a whole process.
package memlock

import "sync/atomic"

// State says how much is locked.
type State int32

// The states, from the least to the most.
const (
	// Untried is the state before [Lock], and on a system that has no such lock.
	Untried State = iota
	// Refused means that the user's limit is too low.
	Refused
	// Present means that the limit covered what the process had at the last [Lock] or [Renew].
	Present
	// All covers whatever the process gets later too.
	All
)

var state atomic.Int32

// Lock locks as much as is safe. Pages are locked as they are first used, so it takes no more memory.
func Lock() { state.Store(int32(lock())) }

// Renew extends a lock to memory that has been added since, where that does not happen by itself.
func Renew() {
	if Current() == Present {
		lock() // If the process has outgrown the limit, the earlier lock stays.
	}
}

// Current returns what [Lock] has achieved.
func Current() State { return State(state.Load()) }
