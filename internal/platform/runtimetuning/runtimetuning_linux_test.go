//go:build cgo

package runtimetuning

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	. "tutti/internal/testkit"
)

// The package assumes that Go starts its threads through pthread_create, that the first of
// them is the monitor, and that a signal reaches it. Go promises none of this.
func TestTheThreadThatIsSlowedIsGosMonitor(t *testing.T) {
	Monitor()
	Eventually(t, "a thread has been slowed", func() bool { return slowedThread() != 0 })

	// While any goroutine runs, the monitor spends its life in nanosleep. Go's other
	// threads wait in futex or epoll.
	var done atomic.Bool
	defer done.Store(true)
	go func() {
		for !done.Load() {
			runtime.Gosched()
		}
	}()
	Eventually(t, "the slowed thread sleeps as the monitor does", func() bool {
		call, err := os.ReadFile(fmt.Sprintf("/proc/self/task/%d/syscall", slowedThread()))
		OK(t, err)
		return strings.HasPrefix(string(call), fmt.Sprint(unix.SYS_NANOSLEEP, " "))
	})
}

func TestThreadsThatRunGoroutinesKeepTheOrdinarySlack(t *testing.T) {
	Monitor()
	Eventually(t, "a thread has been slowed", func() bool { return slowedThread() != 0 })

	// Each goroutine blocks its thread in a system call, which has the monitor start another.
	const threads = 8
	var pipe [2]int
	OK(t, unix.Pipe(pipe[:]))
	var readers sync.WaitGroup
	defer func() {
		_ = unix.Close(pipe[1]) // This ends each read.
		readers.Wait()
		_ = unix.Close(pipe[0])
	}()
	slacks := make(chan time.Duration, threads)
	for range threads {
		readers.Go(func() {
			slack, _ := unix.PrctlRetInt(unix.PR_GET_TIMERSLACK, 0, 0, 0, 0)
			slacks <- time.Duration(slack)
			_, _ = unix.Read(pipe[0], make([]byte, 1))
		})
	}
	for range threads {
		if slack := <-slacks; slack != 2*time.Millisecond {
			t.Errorf("a thread's timers may be late by %v, want 2ms", slack)
		}
	}
}
