//go:build unix

package wire

import (
	"errors"
	"fmt"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func mapFile(f *os.File, s Shape) (*Memory, error) {
	if info, err := f.Stat(); err != nil || info.Size() < int64(s.size()) {
		return nil, errors.New("the shared memory is too small")
	}
	data, err := unix.Mmap(int(f.Fd()), 0, s.size(), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED|prefault)
	if err != nil {
		return nil, fmt.Errorf("cannot map shared memory: %w", err)
	}
	m := view(unsafe.Pointer(&data[0]), s)
	m.close = func() { _ = unix.Munmap(data) }
	return m, nil
}

func create(s Shape) (m *Memory, h Handle, err error) {
	f, err := newFile(s.size())
	if err != nil {
		return nil, h, fmt.Errorf("cannot make shared memory: %w", err)
	}
	h.Files = []*os.File{f}
	m, err = mapFile(f, s)
	if err == nil {
		err = hangBells(m, &h)
		if err != nil {
			m.Close()
		}
	}
	if err != nil {
		h.Close()
	}
	return m, h, err
}

// Attach maps a host's memory, for a node.
func Attach(h Handle, s Shape) (*Memory, error) {
	if len(h.Files) != filesInHandle {
		return nil, errors.New("the host has sent no shared memory")
	}
	m, err := mapFile(h.Files[0], s)
	if err == nil {
		err = findBells(m, h)
	}
	return m, err
}
