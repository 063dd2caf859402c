//go:build unix && !headless

package cli

import "syscall"

// detached keeps a terminal's signals away from the engine.
func detached() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }
