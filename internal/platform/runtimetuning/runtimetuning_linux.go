package runtimetuning

// #cgo LDFLAGS: -Wl,--wrap=pthread_create
// void tutti_slow_monitor(void);
import "C"

func slowMonitor() { C.tutti_slow_monitor() }
