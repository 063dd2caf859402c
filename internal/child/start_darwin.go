package child

import (
	"os/exec"
	"syscall"
)

// start gives the child a process group, which keeps a terminal's signals away.
// It ends by itself when its connection does.
func start(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd.Start()
}
