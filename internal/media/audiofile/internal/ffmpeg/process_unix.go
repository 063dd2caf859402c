//go:build unix

package ffmpeg

import (
	"os"
	"os/exec"
	"syscall"
)

func hideWindow(*exec.Cmd) {}

// lowerPriority has decoding give way to an audio thread that has no real-time priority.
func lowerPriority(p *os.Process) {
	const niceness = 5
	_ = syscall.Setpriority(syscall.PRIO_PROCESS, p.Pid, niceness) // It decodes as well without.
}
