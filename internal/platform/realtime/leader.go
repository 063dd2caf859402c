package realtime

import "sync/atomic"

type threadID int32

// lookEvery is how many frames pass between two looks at the thread, which take system calls.
const lookEvery = 4096

// Device describes the audio device whose thread a [Leader] looks after.
type Device struct {
	// Output is the name that the system knows the device by.
	Output string
	// Servers names the programs that may play the sound for Tutti. They must be able to interrupt it.
	Servers []string
	// Ranked means that the device's library places its thread under its server by itself.
	Ranked bool
}

// Leader gives a device's thread its priority, which workers and other processes then follow.
// That thread belongs to a library, so it can only be reached from inside a block. A nil
// leader leaves the thread alone, and finds nothing wrong with it.
type Leader struct {
	want   Priority
	ranked bool

	// Audio thread.
	thread    threadID
	priority  Priority // as it was at the last look
	untilLook int

	verdict atomic.Int32
}

// What a leader has found.
const (
	undecided = iota
	granted
	refused
)

// NewLeader is for before the device starts. It reads files.
func NewLeader(d Device) *Leader {
	prepare()
	return &Leader{want: priorityFor(d), ranked: d.Ranked}
}

// Block is to be called in each block, with its length. Audio thread.
func (l *Leader) Block(frames int) {
	if l == nil {
		return
	}
	l.untilLook -= frames
	if l.untilLook > 0 {
		return
	}
	l.untilLook = lookEvery
	// A library may move to another thread, or get this one a priority of its own choice later.
	thread, now := currentThread(), Current()
	if thread != l.thread || now > l.priority {
		l.promote(now)
	}
	l.thread, l.priority = thread, now
	// An answer may arrive between the two readings, so the priority is read last.
	waiting := awaitingAnswer()
	if Current() != 0 {
		l.verdict.Store(granted)
	} else if !waiting {
		l.verdict.Store(refused)
	}
}

func (l *Leader) promote(now Priority) {
	want := l.want
	if now != 0 && l.ranked {
		want = now
	}
	if want != 0 {
		Adopt(want)
	}
}

// Decided reports whether the system has answered yet. Any thread.
func (l *Leader) Decided() bool { return l == nil || l.verdict.Load() != undecided }

// Refused reports whether the device's thread has to do without real-time priority. Any thread.
func (l *Leader) Refused() bool { return l != nil && l.verdict.Load() == refused }
