//go:build !headless

package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"tutti/engine/control"
	"tutti/internal/platform/userdirs"
)

// running reports whether an engine answers, and does not wait for ever on one that hangs.
func (c windowCommand) running() bool {
	client, err := control.Dial(c.Socket)
	if err != nil {
		return false
	}
	defer func() { _ = client.Close() }()
	timeout := time.AfterFunc(3*time.Second, func() { _ = client.Close() })
	defer timeout.Stop()
	_, err = client.Do(control.Request{Words: []string{"status"}})
	return err == nil
}

// startFirst starts an engine as the command line asks.
func (c windowCommand) startFirst(args ...string) error {
	return c.startEngine(append([]string{
		"--backend=" + c.Backend, "--output-device=" + c.Output, "--input-device=" + c.Input,
		fmt.Sprint("--rate=", c.Rate), fmt.Sprint("--block=", c.Block), "--quality=" + c.Quality, fmt.Sprint("--link=", c.Link),
	}, args...)...)
}

// restart starts an engine in place of another that has crashed.
func (c windowCommand) restart(last *control.Revival) error {
	if last == nil {
		return c.startFirst()
	}
	text, err := json.Marshal(last)
	if err != nil {
		return err
	}
	return c.startEngine("--revive=" + string(text))
}

// startEngine starts an engine that will outlive this process, and waits for it
// to answer. What it prints goes to a log, from which a failure is read back.
func (c windowCommand) startEngine(args ...string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	log, err := openLog()
	if err != nil {
		return err
	}
	defer func() { _ = log.Close() }()
	cmd := exec.Command(self, append([]string{"engine", "--socket=" + c.Socket, fmt.Sprint("--threads=", c.Threads)}, args...)...)
	cmd.Stderr, cmd.SysProcAttr = log, detached()
	if err := cmd.Start(); err != nil {
		return err
	}
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // If it failed, the log gives the cause.
		close(ended)
	}()
	for !c.running() {
		select {
		case <-ended:
			logged, _ := os.ReadFile(log.Name())
			return errors.New("the engine did not start: " + strings.TrimPrefix(strings.TrimSpace(string(logged)), "tutti: "))
		case <-time.After(5 * time.Millisecond):
		}
	}
	return nil
}

// openLog keeps the log before this one, since that may tell of a crash.
func openLog() (*os.File, error) {
	path := filepath.Join(userdirs.Find().State, "engine.log")
	_ = os.MkdirAll(filepath.Dir(path), 0o700)
	_ = os.Rename(path, path+".old")
	if log, err := os.Create(path); err == nil {
		return log, nil
	}
	return os.CreateTemp("", "tutti-engine-*.log")
}
