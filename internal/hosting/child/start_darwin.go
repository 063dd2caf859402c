package child

import (
	"os/exec"
	"syscall"
	"time"
)

// start gives the child a process group, which keeps a terminal's signals away.
// It ends by itself when its connection does.
func start(cmd *exec.Cmd, _ time.Duration) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd.Start()
}

func awaitExit(int) {}
