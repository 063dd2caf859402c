package cli

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"tutti/engine/control"
)

// loadingBar returns a function that keeps the count of loading nodes on one line of the
// terminal, or nil if there is no terminal. The cursor stays at the start of that line, so a
// notice takes its place.
func loadingBar() func(control.Progress) {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	const clearLine = "\x1b[K"
	return func(p control.Progress) {
		if p.Total == 0 {
			fmt.Fprint(os.Stderr, clearLine)
			return
		}
		fmt.Fprintf(os.Stderr, "%sLoading %d of %d\r", clearLine, min(p.Done+1, p.Total), p.Total)
	}
}

// showLoading shows the engine's count on the terminal, for as long as a command takes.
func showLoading(socket string) (stop func()) {
	show, done := loadingBar(), make(chan struct{})
	if show == nil {
		return func() {}
	}
	var showing sync.Mutex
	go func() {
		for tick := time.Tick(200 * time.Millisecond); ; {
			<-tick
			progress := askProgress(socket)
			showing.Lock()
			select {
			case <-done:
				showing.Unlock()
				return
			default:
				show(progress)
			}
			showing.Unlock()
		}
	}()
	return func() {
		showing.Lock()
		defer showing.Unlock()
		close(done)
		show(control.Progress{})
	}
}

// askProgress returns none after an error, which the command itself will report.
func askProgress(socket string) control.Progress {
	client, err := control.Dial(socket)
	if err != nil {
		return control.Progress{}
	}
	defer func() { _ = client.Close() }()
	status, _ := control.Ask[control.Status](client, control.Request{Words: []string{"status"}})
	return status.Progress
}
