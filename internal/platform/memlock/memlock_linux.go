package memlock

import "golang.org/x/sys/unix"

const (
	present = unix.MCL_CURRENT | unix.MCL_ONFAULT
	all     = present | unix.MCL_FUTURE
)

// lock covers future memory only where no limit binds. Under a limit, however generous, the
// allocation that crossed it would fail, and that ends a Go program.
func lock() State {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit) != nil {
		return Refused
	}
	unbound := limit.Max == unix.RLIM_INFINITY || isExempt(limit)
	limit.Cur = limit.Max
	_ = unix.Setrlimit(unix.RLIMIT_MEMLOCK, &limit)
	switch {
	case unbound && unix.Mlockall(all) == nil:
		return All
	case unix.Mlockall(present) == nil:
		return Present
	}
	return Refused
}

// isExempt reports whether the process may lock memory beyond its limit, by trying that under a
// limit of nothing. Its capabilities would not tell, since those of a container do not count.
func isExempt(limit unix.Rlimit) bool {
	limit.Cur = 0
	return unix.Setrlimit(unix.RLIMIT_MEMLOCK, &limit) == nil && unix.Mlockall(present) == nil
}
