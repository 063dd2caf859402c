package realtime

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// PreferHugePages is for a large buffer that has yet to be touched. It saves a page
// fault for every thousand samples.
func PreferHugePages(s []float32) {
	const page = 2 << 20
	if size := uintptr(4 * len(s)); size >= page/8 {
		start := uintptr(unsafe.Pointer(&s[0]))
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, start&^(page-1), (start&(page-1)+size+page-1)&^(page-1), unix.MADV_HUGEPAGE)
	}
}
