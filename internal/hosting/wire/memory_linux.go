package wire

import (
	"os"

	"golang.org/x/sys/unix"

	"tutti/internal/platform/realtime"
)

const (
	filesInHandle = 1
	prefault      = unix.MAP_POPULATE
)

// newFile has no name, so nothing is left when both sides have ended. It is
// sealed, or a node could shorten it and have the host's next read fault.
func newFile(size int) (*os.File, error) {
	fd, err := unix.MemfdCreate("tutti-node", unix.MFD_CLOEXEC|unix.MFD_ALLOW_SEALING)
	if err != nil {
		return nil, err
	}
	f := os.NewFile(uintptr(fd), "shared")
	err = f.Truncate(int64(size))
	if err == nil {
		_, err = unix.FcntlInt(f.Fd(), unix.F_ADD_SEALS, unix.F_SEAL_SHRINK|unix.F_SEAL_GROW|unix.F_SEAL_SEAL)
	}
	if err != nil {
		_ = f.Close()
	}
	return f, err
}

func hangBells(m *Memory, h *Handle) error { return findBells(m, *h) }

func findBells(m *Memory, _ Handle) error {
	m.Asked, m.Answered = realtime.Futex{Word: &m.Request}, realtime.Futex{Word: &m.Done}
	return nil
}
