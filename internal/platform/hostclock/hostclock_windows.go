package hostclock

import (
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// Go's own clock is Windows' interrupt time, which may step by 15.6 ms. The precise interrupt time
// fills those steps in from the performance counter. It has the same origin, so a node app that
// reads the coarse one still agrees with its host. Where it is missing, the counter itself serves.
var (
	preciseTime      = lookUp("kernelbase.dll", "QueryInterruptTimePrecise")
	counter          = lookUp("kernel32.dll", "QueryPerformanceCounter")
	countsEachSecond = query(lookUp("kernel32.dll", "QueryPerformanceFrequency"))
)

const interruptTimeUnit = 100 * time.Nanosecond

// lookUp returns 0 for a function that this Windows lacks.
func lookUp(library, name string) uintptr {
	function := windows.NewLazySystemDLL(library).NewProc(name)
	if function.Find() != nil {
		return 0
	}
	return function.Addr()
}

func query(function uintptr) (value int64) {
	_, _, _ = syscall.SyscallN(function, uintptr(unsafe.Pointer(&value)))
	return value
}

func nanotime() int64 {
	if preciseTime != 0 {
		return query(preciseTime) * int64(interruptTimeUnit)
	}
	// Whole seconds are converted apart, or the product would overflow within the hour.
	counts := query(counter)
	seconds, rest := counts/countsEachSecond, counts%countsEachSecond
	return seconds*int64(time.Second) + rest*int64(time.Second)/countsEachSecond
}
