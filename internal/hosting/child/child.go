// Package child starts programs that have connections to this one, and that do
// not outlive it.
package child

import (
	"net"
	"os"
	"os/exec"
	"time"

	"tutti/internal/hosting/wire"
)

// Child is a running program.
type Child struct {
	Conns []net.Conn
	cmd   *exec.Cmd
	slack time.Duration
	ended chan struct{}
}

// Start runs a command, with a number of connections. What it prints is dropped,
// unless TUTTI_DEBUG is set. On Linux, its ordinary timers may be late by the
// slack: see package runtimetuning.
func Start(command []string, conns int, slack time.Duration) (*Child, error) {
	c := &Child{cmd: exec.Command(command[0], command[1:]...), slack: slack, ended: make(chan struct{})}
	if os.Getenv("TUTTI_DEBUG") != "" {
		c.cmd.Stdout, c.cmd.Stderr = os.Stderr, os.Stderr
	}
	return c, c.connect(conns)
}

// launch starts the program, and tells it where its parent is.
func (c *Child) launch(address string) error {
	c.cmd.Env = append(os.Environ(), wire.Address+"="+address)
	if err := start(c.cmd, c.slack); err != nil {
		return err
	}
	go func() {
		awaitExit(c.cmd.Process.Pid)
		_ = c.cmd.Wait() // How it ended is in ProcessState.
		close(c.ended)
	}()
	return nil
}

// End hangs up, gives the program a while to end by itself, and then kills it.
// It returns once the program is reaped, with how it ended.
func (c *Child) End(grace time.Duration) string {
	c.hangUp()
	select {
	case <-c.ended:
	case <-time.After(grace):
		_ = c.cmd.Process.Kill()
		<-c.ended
	}
	return c.cmd.ProcessState.String()
}

func (c *Child) hangUp() {
	for _, conn := range c.Conns {
		_ = conn.Close()
	}
}

// Parent returns the connection to the program that has started this one, or nil
// if that was not done with [Start].
func Parent() (net.Conn, error) {
	conns, err := Parents(1)
	if conns == nil {
		return nil, err
	}
	return conns[0], nil
}

// Parents is the same for a program that has been given several.
func Parents(count int) (conns []net.Conn, err error) {
	address := os.Getenv(wire.Address)
	if address == "" {
		return nil, nil
	}
	_ = os.Unsetenv(wire.Address) // It does not hold for this program's children.
	conns = make([]net.Conn, count)
	for i := range conns {
		conns[i], err = dial(address, i)
		if err != nil {
			return nil, err
		}
	}
	return conns, nil
}
