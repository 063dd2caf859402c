package realtime

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"tutti/internal/platform/rtkit"
)

// An audio thread cannot talk to D-Bus. It writes its wish to a pipe, and a goroutine, the
// broker, gets the priority for it.

const (
	// RealtimeKit takes 25 requests from a user in 20 s, which a large session can exceed.
	// So a refused thread is asked for again in the next span, a few times.
	retryAfter = 21 * time.Second
	mostTries  = 4
	// A thread that has overrun is looked at this often, until it sleeps between blocks again.
	probation = 500 * time.Millisecond
)

// request is what goes through the pipe. overrun_linux.c writes the same three words.
type request struct {
	Thread   threadID
	Priority Priority
	// Overran is 1 if the thread has just lost this priority, because one ran for too long.
	Overran int32
}

var (
	requestPipe atomic.Int32 // the end to write to, or 0 before prepare
	unanswered  atomic.Int32 // how many requests the broker has yet to try
)

// prepare starts the broker, which lasts as long as the process.
var prepare = sync.OnceFunc(func() {
	var ends [2]int
	if unix.Pipe2(ends[:], unix.O_CLOEXEC|unix.O_NONBLOCK) != nil {
		return // Threads then get only what the kernel allows them.
	}
	requestPipe.Store(int32(ends[1]))
	b := &broker{requests: os.NewFile(uintptr(ends[0]), "priority requests"), wishes: map[threadID]*wish{}}
	go b.run()
})

// post never waits. Audio thread.
func post(r request) {
	pipe := requestPipe.Load()
	if pipe == 0 {
		return
	}
	unanswered.Add(1)
	_, _, errno := unix.RawSyscall(unix.SYS_WRITE, uintptr(pipe), uintptr(unsafe.Pointer(&r)), unsafe.Sizeof(r))
	if errno != 0 {
		unanswered.Add(-1)
	}
}

func awaitingAnswer() bool { return unanswered.Load() > 0 }

type broker struct {
	requests *os.File
	wishes   map[threadID]*wish // those that have yet to be granted
}

type wish struct {
	request
	due   time.Time
	tries int
}

func (b *broker) run() {
	for {
		_ = b.requests.SetReadDeadline(b.nextDue())
		var r request
		err := binary.Read(b.requests, binary.NativeEndian, &r)
		switch {
		case os.IsTimeout(err):
			b.grantDue()
		case err != nil:
			return
		case r.Overran != 0:
			b.wishes[r.Thread] = &wish{request: r, due: time.Now().Add(probation)}
		default:
			b.wishes[r.Thread] = &wish{request: r, due: time.Now()}
			b.grantDue()
			unanswered.Add(-1)
		}
	}
}

// nextDue returns the zero time if there is no wish.
func (b *broker) nextDue() (next time.Time) {
	for _, w := range b.wishes {
		if next.IsZero() || w.due.Before(next) {
			next = w.due
		}
	}
	return next
}

func (b *broker) grantDue() {
	for thread, w := range b.wishes {
		if time.Now().Before(w.due) {
			continue
		}
		switch {
		case w.Priority == 0 || w.tries == mostTries || !isOurs(thread):
			delete(b.wishes, thread)
		case w.Overran != 0 && !sleeps(thread):
			w.due = time.Now().Add(probation)
		case grant(thread, w.Priority):
			delete(b.wishes, thread)
		default:
			w.tries++
			w.due = time.Now().Add(retryAfter)
		}
	}
}

// grant tries the kernel, and then the desktop. It returns false if it is worth asking again.
func grant(thread threadID, p Priority) (settled bool) {
	// A library or a parent may have set a time limit, which binds however the priority was got.
	guardAgainstOverrun()
	if priorityOf(thread) == p || takeFromKernel(thread, p) {
		return true
	}
	desktop, err := rtkit.Open()
	if err != nil {
		return true
	}
	defer desktop.Close()
	// The sound server has got the most that there is, and must stay above.
	p = min(p, max(Priority(desktop.MostPriority)-1, 1))
	if priorityOf(thread) == p || !limitRunTime(desktop.MostTime) {
		return true
	}
	return desktop.Promote(int32(thread), int32(p)) == nil
}

// takeFromKernel makes do with the user's rtprio limit, if that is lower. With no limit, a
// thread may still step down within the policy that RealtimeKit has given it.
func takeFromKernel(thread threadID, p Priority) bool {
	if schedule(thread, unix.SCHED_FIFO, p) || schedule(thread, unix.SCHED_RR, p) {
		return true
	}
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_RTPRIO, &limit) != nil || limit.Max == 0 {
		return false
	}
	limit.Cur = limit.Max
	_ = unix.Setrlimit(unix.RLIMIT_RTPRIO, &limit)
	return schedule(thread, unix.SCHED_FIFO, Priority(min(uint64(p), limit.Max)))
}

// limitRunTime sets the limit that RealtimeKit insists on, and reports whether that is safe.
func limitRunTime(most time.Duration) bool {
	var limit unix.Rlimit
	if !canGuard || unix.Getrlimit(unix.RLIMIT_RTTIME, &limit) != nil {
		return false
	}
	limit.Max = min(limit.Max, uint64(most.Microseconds()))
	limit.Cur = min(limit.Cur, limit.Max)
	if unix.Setrlimit(unix.RLIMIT_RTTIME, &limit) != nil {
		return false
	}
	guardAgainstOverrun()
	return true
}

// isOurs is false for a thread that has ended, whose number another program may have by now.
func isOurs(thread threadID) bool { return unix.Tgkill(os.Getpid(), int(thread), 0) == nil }

// sleeps reports whether a thread is caught waiting, in any of a few looks.
func sleeps(thread threadID) bool {
	for range 10 {
		stat, _ := os.ReadFile(fmt.Sprintf("/proc/self/task/%d/stat", thread))
		if bytes.Contains(stat, []byte(") S ")) {
			return true
		}
		time.Sleep(time.Millisecond)
	}
	return false
}
