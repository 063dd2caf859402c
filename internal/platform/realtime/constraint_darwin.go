package realtime

/*
#cgo LDFLAGS: -framework CoreAudio -framework CoreFoundation
#include <stdint.h>
#include <stdlib.h>

int32_t tutti_current_thread(void);
int32_t tutti_current_period(void);
void tutti_constrain(int32_t period);
void tutti_follow_device(const char *name);
*/
import "C"

import "unsafe"

func currentThread() threadID { return threadID(C.tutti_current_thread()) }

// priorityFor returns none, since Core Audio sets up its own thread. It notes the device's
// workgroup, for the workers to join.
func priorityFor(d Device) Priority {
	name := C.CString(d.Output)
	defer C.free(unsafe.Pointer(name))
	C.tutti_follow_device(name)
	return 0
}

// Current returns the period of the calling thread's time constraint. Any thread.
func Current() Priority { return Priority(C.tutti_current_period()) }

// Adopt gives the calling thread a time constraint, and has it join the workgroup of this
// process's device, if there is one. It must call [Resign] before it ends. Audio thread.
func Adopt(p Priority) { C.tutti_constrain(C.int32_t(p)) }

// Resign leaves the workgroup. macOS ends a process in which a member thread ends.
func Resign() { Adopt(0) }
