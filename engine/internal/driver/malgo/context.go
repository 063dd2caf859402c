package malgo

import (
	"errors"
	"runtime"
	"sync/atomic"

	"github.com/gen2brain/malgo"
)

// threadContext is a miniaudio context on a thread of its own, because WASAPI
// ties it to the COM apartment of the thread that made it.
type threadContext struct {
	*malgo.AllocatedContext
	calls chan func()
	log   atomic.Pointer[chan string]
}

func newContext(id malgo.Backend) (*threadContext, error) {
	c := &threadContext{calls: make(chan func())}
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		for call := range c.calls {
			call()
		}
	}()
	var err error
	c.do(func() {
		// One back end at a time: given a choice, miniaudio falls to silence
		// without a word.
		only := []malgo.Backend{id}
		c.AllocatedContext, err = malgo.InitContext(only, malgo.ContextConfig{ThreadPriority: malgo.ThreadPriorityRealtime}, c.onLog)
	})
	if err != nil {
		close(c.calls)
		return nil, errors.New("it is not installed, or not running")
	}
	return c, nil
}

// do runs a call on the context's thread, and waits for it.
func (c *threadContext) do(call func()) {
	done := make(chan struct{})
	c.calls <- func() {
		defer close(done)
		call()
	}
	<-done
}

func (c *threadContext) onLog(line string) {
	if log := c.log.Load(); log != nil {
		select {
		case *log <- line:
		default:
		}
	}
}

// logOf returns what miniaudio logs during a call.
func (c *threadContext) logOf(call func()) (lines []string) {
	log := make(chan string, 256)
	c.log.Store(&log)
	call()
	c.log.Store(nil)
	for len(log) > 0 {
		lines = append(lines, <-log)
	}
	return lines
}

func (c *threadContext) close() {
	c.do(func() {
		_ = c.Uninit()
		c.Free()
	})
	close(c.calls)
}
