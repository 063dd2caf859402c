package stream

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// probe looks at a path again and again. Unlike [os.Stat], it makes no garbage.
type probe struct {
	path  string
	cPath []byte
	found unix.Statx_t
}

func newProbe(path string) *probe { return &probe{path: path, cPath: []byte(path + "\x00")} }

func (p *probe) look() (v version, there bool) {
	workingDir := unix.AT_FDCWD
	_, _, errno := unix.Syscall6(unix.SYS_STATX, uintptr(workingDir), uintptr(unsafe.Pointer(&p.cPath[0])),
		0, unix.STATX_BASIC_STATS, uintptr(unsafe.Pointer(&p.found)), 0)
	if errno == unix.ENOSYS || errno == unix.EPERM { // Old kernels and containers lack the call.
		return statVersion(p.path)
	}
	modified := p.found.Mtime.Sec*1e9 + int64(p.found.Mtime.Nsec)
	return version{int64(p.found.Size), modified, p.found.Ino}, errno == 0
}
