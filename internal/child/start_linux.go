package child

import (
	"os/exec"
	"runtime"
	"sync"
	"syscall"
)

// The kernel kills a child when the thread that started it ends, so all are
// started by one that lasts as long as the process.
var starter = sync.OnceValue(func() chan<- func() {
	jobs := make(chan func())
	go func() {
		runtime.LockOSThread()
		for job := range jobs {
			job()
		}
	}()
	return jobs
})

// start gives the child a process group, which keeps a terminal's signals away.
func start(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	result := make(chan error)
	starter() <- func() { result <- cmd.Start() }
	return <-result
}
