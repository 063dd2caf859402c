package native

// #cgo LDFLAGS: -framework CoreFoundation
import "C"

import "runtime"

// This keeps the main goroutine on the process's first thread, for [Lend].
func init() { runtime.LockOSThread() }
