//go:build unix

package realtime

import (
	"time"

	"golang.org/x/sys/unix"
)

// SocketBell is for macOS, whose futex is private: one end of a pair of sockets,
// on which a byte is a ring. It is built for any Unix, so that it can be tested.
type SocketBell struct {
	fd      int
	one     [1]byte
	drained [64]byte
	set     unix.FdSet
	limit   unix.Timeval
}

// NewSocketBell takes a descriptor, which stays the caller's to close.
func NewSocketBell(fd int) *SocketBell {
	_ = unix.SetNonblock(fd, true)
	return &SocketBell{fd: fd}
}

// Ring wakes the other end.
func (b *SocketBell) Ring() { _, _ = unix.Write(b.fd, b.one[:]) }

// Wait uses select, since poll counts in whole milliseconds.
func (b *SocketBell) Wait(_ uint32, limit time.Duration) {
	b.set.Zero()
	if b.fd < unix.FD_SETSIZE {
		b.set.Set(b.fd)
	} else {
		limit = min(limit, 50*time.Microsecond) // select cannot watch it, so it is polled.
	}
	b.limit = unix.NsecToTimeval(int64(limit))
	_, _ = unix.Select(min(b.fd+1, unix.FD_SETSIZE), &b.set, nil, nil, &b.limit)
	_, _ = unix.Read(b.fd, b.drained[:])
}
