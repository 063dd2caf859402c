package wire

import (
	"os"

	"golang.org/x/sys/unix"

	"tutti/internal/platform/realtime"
	"tutti/internal/platform/socket"
)

const (
	filesInHandle = 2
	prefault      = 0
)

func newFile(size int) (*os.File, error) {
	f, err := os.CreateTemp("", "tutti-node")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(f.Name())
	_, err = f.Write(make([]byte, size))
	if err != nil {
		_ = f.Close()
	}
	return f, err
}

func hangBells(m *Memory, h *Handle) error {
	ours, theirs, err := socket.Pair()
	if err != nil {
		return err
	}
	defer func() { _ = ours.Close() }()
	h.Files = append(h.Files, theirs)
	return findBells(m, Handle{Files: []*os.File{nil, ours}})
}

func findBells(m *Memory, h Handle) error {
	fd, err := unix.FcntlInt(h.Files[1].Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return err
	}
	unmap, bell := m.close, realtime.NewSocketBell(fd)
	m.Asked, m.Answered = bell, bell
	m.close = func() {
		_ = unix.Close(fd)
		unmap()
	}
	return nil
}
