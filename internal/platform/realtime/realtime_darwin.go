package realtime

import (
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

type bellPair struct{ ringing, waiting *SocketBell }

func (b bellPair) Ring()                                 { b.ringing.Ring() }
func (b bellPair) Wait(seen uint32, limit time.Duration) { b.waiting.Wait(seen, limit) }

// NewBell returns a bell for a thread of this process, and a function that releases it.
func NewBell(*atomic.Uint32) (bell Bell, release func(), err error) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, err
	}
	return bellPair{NewSocketBell(fds[0]), NewSocketBell(fds[1])}, func() { _, _ = unix.Close(fds[0]), unix.Close(fds[1]) }, nil
}
