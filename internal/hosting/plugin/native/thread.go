package native

/*
#include "loop.h"
*/
import "C"

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/platform/realtime"
)

// StuckAfter is how long a call may keep the other users of its thread waiting. It is
// longer than nearly every plugin takes to load, since a library is safest on one thread.
const StuckAfter = 5 * time.Second

// Thread is what plugins call their main thread: the one that makes them, saves them,
// draws their editors and fires their timers. It sleeps until it is needed, and lasts as
// long as the process, because libraries remember it.
//
// When a call is stuck, a stand-in thread serves the other users until that call
// returns. One user's calls never overlap, so a plugin that hangs stops only itself.
type Thread struct {
	loop       *C.tp_loop
	stuckAfter time.Duration
	isRecalled atomic.Bool // the thread was only lent, and its owner wants it back

	mu     sync.Mutex
	users  int              // that have ever joined
	chores map[userID]Chore // has each user that has not left; the chore may be nil
	busy   map[userID]bool  // the users that have a call under way
	jobs   []job

	original   *worker
	active     *worker       // the one worker that may start calls
	takeBack   chan struct{} // tells the original worker that it is the active one again
	isBack     bool          // the original worker is waiting on takeBack
	hasWatcher bool          // a timer will call checkStuck
}

// worker is an operating system's thread that serves a Thread.
type worker struct {
	callBegan time.Time // zero between calls
}

type userID = C.uintptr_t

type job struct {
	user userID
	do   func()
}

// Chore is called whenever its thread has woken. It returns how soon it has to be called
// again, or 0 if it can wait.
type Chore func() time.Duration

// NewThread starts a main thread.
func NewThread(stuckAfter time.Duration) *Thread {
	t := newThread(stuckAfter)
	go t.serve(t.original)
	return t
}

func newThread(stuckAfter time.Duration) *Thread {
	t := &Thread{
		loop: C.tp_loop_new(), stuckAfter: stuckAfter, chores: map[userID]Chore{}, busy: map[userID]bool{},
		original: &worker{}, takeBack: make(chan struct{}, 1),
	}
	t.active = t.original
	return t
}

// User is one node's access to a thread. Its methods are for any thread.
type User struct {
	thread *Thread
	id     userID
}

// Join adds a user.
func (t *Thread) Join() User {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.users++
	id := userID(t.users)
	t.chores[id] = nil
	t.watch()
	return User{t, id}
}

// Run calls a function on the main thread, and waits for it.
func (u User) Run(do func()) {
	done := make(chan struct{})
	t := u.thread
	t.mu.Lock()
	t.jobs = append(t.jobs, job{u.id, func() {
		defer close(done)
		do()
	}})
	t.mu.Unlock()
	C.tp_loop_wake(t.loop)
	<-done
}

// SetChore gives the user a chore, in place of any that it had.
func (u User) SetChore(chore Chore) {
	u.thread.mu.Lock()
	defer u.thread.mu.Unlock()
	u.thread.chores[u.id] = chore
}

// Leave ends the user's chore. Run still works afterwards.
func (u User) Leave() {
	u.thread.mu.Lock()
	defer u.thread.mu.Unlock()
	delete(u.thread.chores, u.id)
}

func (t *Thread) serve(w *worker) {
	realtime.Claim()
	C.tp_loop_adopt(t.loop)
	for t.awaitTurn(w) {
		if w == t.original && t.isRecalled.Load() {
			return
		}
		t.runJobs(w)
		limit := t.runChores(w)
		t.sleep(w, limit)
		t.fireWatches(w)
	}
}

// awaitTurn returns false to a stand-in that is no longer needed.
func (t *Thread) awaitTurn(w *worker) bool {
	t.mu.Lock()
	if t.active == w && t.isBack {
		t.replaceActive()
	}
	isActive := t.active == w
	waits := !isActive && w == t.original
	if waits {
		t.isBack = true
	}
	t.mu.Unlock()
	if !isActive {
		// The user that was stuck may have more jobs, which the active worker has passed over.
		C.tp_loop_wake(t.loop)
	}
	if waits {
		<-t.takeBack
	}
	return isActive || waits
}

// call runs a function for a user, unless the worker has been replaced or the user is
// stuck in another call. The caller holds the lock, which is let go meanwhile.
func (t *Thread) call(w *worker, user userID, do func()) {
	if t.active != w || t.busy[user] {
		return
	}
	t.busy[user] = true
	w.callBegan = time.Now()
	t.watch()
	t.mu.Unlock()
	C.tp_loop_set_user(user)
	do()
	t.mu.Lock()
	w.callBegan = time.Time{}
	delete(t.busy, user)
}

func (t *Thread) runJobs(w *worker) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for t.active == w {
		next := slices.IndexFunc(t.jobs, func(j job) bool { return !t.busy[j.user] })
		if next < 0 {
			return
		}
		j := t.jobs[next]
		t.jobs = slices.Delete(t.jobs, next, next+1)
		t.call(w, j.user, j.do)
	}
}

// runChores returns how long the thread may then sleep, or 0 for no limit.
func (t *Thread) runChores(w *worker) (limit time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for user, chore := range t.chores {
		if chore == nil {
			continue
		}
		var wait time.Duration
		t.call(w, user, func() { wait = chore() })
		if wait > 0 && (limit == 0 || wait < limit) {
			limit = wait
		}
	}
	return limit
}

func (t *Thread) sleep(w *worker, limit time.Duration) {
	t.mu.Lock()
	isActive := t.active == w
	stuck := append(slices.Collect(maps.Keys(t.busy)), 0)
	t.mu.Unlock()
	milliseconds := C.int(-1)
	if limit > 0 {
		milliseconds = C.int(max(1, limit.Milliseconds()))
	}
	if isActive {
		C.tp_loop_sleep(t.loop, milliseconds, &stuck[0])
	}
}

// fireWatches calls the plugins' timers that are due, and tells them of their descriptors.
func (t *Thread) fireWatches(w *worker) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for t.active == w {
		due := C.tp_loop_take_due(t.loop)
		if due.index < 0 {
			return
		}
		t.call(w, due.user, func() { C.tp_loop_fire(due) })
	}
}

// watch sets a timer for the call that is under way. A user that is alone needs none, and
// so the process of an isolated plugin is not woken for it. The caller holds the lock.
func (t *Thread) watch() {
	began := t.active.callBegan
	if t.hasWatcher || began.IsZero() || len(t.chores) < 2 {
		return
	}
	t.hasWatcher = true
	time.AfterFunc(t.stuckAfter-time.Since(began), t.checkStuck)
}

func (t *Thread) checkStuck() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.hasWatcher = false
	if began := t.active.callBegan; !began.IsZero() && time.Since(began) >= t.stuckAfter {
		t.replaceActive()
	}
	t.watch()
}

// replaceActive prefers the original worker to a new stand-in. The caller holds the lock.
func (t *Thread) replaceActive() {
	if t.isBack {
		t.isBack = false
		t.active = t.original
		t.takeBack <- struct{}{}
		return
	}
	t.active = &worker{}
	go t.serve(t.active)
}
