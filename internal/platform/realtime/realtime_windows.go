package realtime

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// Windows' own priorities serve: 2 is its highest but one, and 15 time-critical.
var (
	kernel      = windows.NewLazySystemDLL("kernel32.dll")
	getPriority = kernel.NewProc("GetThreadPriority")
	setPriority = kernel.NewProc("SetThreadPriority")
)

// Current returns the calling thread's priority. Any thread.
func Current() Priority {
	p, _, _ := syscall.SyscallN(getPriority.Addr(), uintptr(windows.CurrentThread()))
	return max(0, Priority(p))
}

// Adopt gives the calling thread the nearest priority that Windows has.
func Adopt(p Priority) {
	if p < 15 {
		p = min(p, 2)
	}
	_, _, _ = syscall.SyscallN(setPriority.Addr(), uintptr(windows.CurrentThread()), uintptr(min(p, 15)))
}
