package cli

import (
	"encoding/json"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"tutti/assets"
	"tutti/cli/internal/library"
	"tutti/engine"
	"tutti/engine/control"
	"tutti/internal/platform/memlock"
	"tutti/internal/platform/runtimetuning"
)

type engineCommand struct {
	Session string `arg:"" optional:"" help:"A session file. Without one, the demo."`
	audioFlags
	threadsFlag
	socketFlag
	linkFlag
	Resume bool    `help:"Without a session file, open the one that was open last."`
	Revive revival `hidden:""`
}

// revival is how a window hands on what it saw last of an engine that has crashed.
type revival struct{ last *control.Revival }

func (r *revival) UnmarshalText(text []byte) error { return json.Unmarshal(text, &r.last) }

func (c engineCommand) Run() error {
	// libjack writes to a server that has died from threads of its own.
	signal.Ignore(syscall.SIGPIPE)
	runtimetuning.Monitor()
	memlock.Lock()
	types := library.New()
	return engine.Serve(interruptible(), engine.Options{
		Library: types, Host: library.Host(), Welcome: types.Welcome, Rescan: func() { go types.Plugins.Rescan() }, OpenWindow: c.openWindow,
		Session: c.Session, Demo: assets.Demo(), Resume: c.Resume, Templates: assets.Templates(), Revival: c.Revive.last,
		Audio: control.Audio(c.audioFlags), Threads: int(c.Threads), Socket: c.Socket, Notify: printNotice, Loading: loadingBar(), Link: func() bool { return c.Link },
	})
}

// openWindow starts a window for this engine, since a node has asked to see it.
func (c engineCommand) openWindow() {
	self, _ := os.Executable()
	cmd := exec.Command(self, "--socket="+c.Socket)
	go func() { _ = cmd.Run() }() // With no display, there is nobody to tell.
}
