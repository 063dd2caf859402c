package awake

import (
	"os"
	"os/exec"
	"strconv"
)

// hold has the system's own tool keep the display (-d) and the computer (-i) awake. It ends with
// this process (-w), should that die.
func hold(string) (release func(), err error) {
	cmd := exec.Command("/usr/bin/caffeinate", "-d", "-i", "-w", strconv.Itoa(os.Getpid()))
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}, nil
}
