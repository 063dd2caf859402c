package runtimetuning

// #cgo LDFLAGS: -Wl,--wrap=pthread_create
// void tutti_slow_monitor(void);
// int tutti_slowed_thread(void);
import "C"

func slowMonitor() { C.tutti_slow_monitor() }

// slowedThread returns the ID of the thread that was taken for the monitor, or 0 until
// it has slowed down.
func slowedThread() int { return int(C.tutti_slowed_thread()) }
