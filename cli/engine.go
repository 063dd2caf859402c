package cli

import (
	"os/signal"
	"syscall"

	"tutti/assets"
	"tutti/engine"
	"tutti/engine/control"
)

type engineCommand struct {
	Session string `arg:"" optional:"" help:"A session file. Without one, the demo."`
	audioFlags
	threadsFlag
	socketFlag
	Resume bool `help:"Without a session file, open the one that was open last."`
}

func (c engineCommand) Run() error {
	// libjack writes to a server that has died from threads of its own.
	signal.Ignore(syscall.SIGPIPE)
	return engine.Serve(interruptible(), engine.Options{
		Catalog: catalog(), Session: c.Session, Demo: assets.Demo(), Resume: c.Resume,
		Audio: control.Audio(c.audioFlags), Socket: c.Socket, Notify: printNotice,
	})
}
