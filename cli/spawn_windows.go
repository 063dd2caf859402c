//go:build !headless

package cli

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// detached keeps a console's signals away from the engine.
func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS | windows.CREATE_NEW_PROCESS_GROUP}
}
