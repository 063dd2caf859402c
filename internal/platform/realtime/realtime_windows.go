package realtime

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// A real-time thread joins the "Pro Audio" task of the multimedia class scheduler (MMCSS), which
// lifts it above every ordinary program. Where that service is off, Windows' own priorities serve.
const (
	highest      Priority = 2
	timeCritical Priority = 15

	// A thread's rank within its task.
	normalInTask = 0
	highInTask   = 1
)

// These are looked up at the start, since that takes a lock.
var (
	getPriority = lookUp("kernel32.dll", "GetThreadPriority")
	setPriority = lookUp("kernel32.dll", "SetThreadPriority")
	getLocal    = lookUp("kernel32.dll", "TlsGetValue")
	setLocal    = lookUp("kernel32.dll", "TlsSetValue")
	joinTask    = lookUp("avrt.dll", "AvSetMmThreadCharacteristicsW")
	rankInTask  = lookUp("avrt.dll", "AvSetMmThreadPriority")
	leaveTask   = lookUp("avrt.dll", "AvRevertMmThreadCharacteristics")

	proAudio = windows.StringToUTF16Ptr("Pro Audio")
	// taskSlot holds, for each thread, the handle of the task that it has joined.
	taskSlot, _, _ = syscall.SyscallN(lookUp("kernel32.dll", "TlsAlloc"))
)

// lookUp returns 0 for a function that this Windows lacks.
func lookUp(library, name string) uintptr {
	function := windows.NewLazySystemDLL(library).NewProc(name)
	if function.Find() != nil {
		return 0
	}
	return function.Addr()
}

func currentThread() threadID { return threadID(windows.GetCurrentThreadId()) }

func priorityFor(Device) Priority { return timeCritical }

func currentTask() uintptr {
	task, _, _ := syscall.SyscallN(getLocal, taskSlot)
	return task
}

// Current returns the calling thread's priority. Any thread.
func Current() Priority {
	if currentTask() != 0 {
		return timeCritical
	}
	p, _, _ := syscall.SyscallN(getPriority, uintptr(windows.CurrentThread()))
	return max(0, Priority(p))
}

// Adopt gives the calling thread the nearest priority that Windows has. Audio thread.
func Adopt(p Priority) {
	if p == 0 {
		Resign()
	}
	own, rank := timeCritical, highInTask
	if p < timeCritical {
		own, rank = min(p, highest), normalInTask
	}
	task := currentTask()
	if task == 0 {
		_, _, _ = syscall.SyscallN(setPriority, uintptr(windows.CurrentThread()), uintptr(own))
	}
	if task == 0 && p != 0 && joinTask != 0 {
		var index uint32
		task, _, _ = syscall.SyscallN(joinTask, uintptr(unsafe.Pointer(proAudio)), uintptr(unsafe.Pointer(&index)))
		_, _, _ = syscall.SyscallN(setLocal, taskSlot, task)
	}
	if task != 0 {
		_, _, _ = syscall.SyscallN(rankInTask, task, uintptr(rank))
	}
}

// Resign is for a thread that has adopted a priority, before it ends.
func Resign() {
	if task := currentTask(); task != 0 {
		_, _, _ = syscall.SyscallN(leaveTask, task)
		_, _, _ = syscall.SyscallN(setLocal, taskSlot, 0)
	}
}
