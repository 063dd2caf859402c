package engine

import (
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

func (p *player) quit(session.Command) error {
	p.end(errQuit)
	// The reply then means that the takes are on the disk, and that the next engine can start.
	select {
	case <-p.server.Withdrawn():
	case <-time.After(time.Minute):
	}
	return nil
}

// shutDown stops, lets the takes have their tails, and fades out.
func (p *player) shutDown() {
	p.switching.Lock()
	defer p.switching.Unlock()
	p.locked(func() {
		// To leave the band is not to stop it.
		_ = p.setSync(control.Sync{ClockOut: p.sync.ClockOut})
		_ = p.mixer.Transport.Ask(transport.Stop)
	})
	p.settle()
	var tail nodes.Frames
	p.locked(func() { tail = p.mixer.Tail() })
	p.playOn(tail)
	p.locked(func() { _ = p.mixer.Load(session.New(), false) })
	p.playOn(p.device.Rate.Frames(20*time.Millisecond) + p.device.Budget.Output)

	defer p.line.close()
	p.hub.Drop(p.line.MIDI())
	p.line.shut()
	p.locked(p.mixer.Close)
	p.drain()
	p.locked(func() {
		p.gatherTakesLive()
		p.line = nil
	})
}

// playOn waits for that many frames to pass, and keeps the takes flowing.
func (p *player) playOn(frames nodes.Frames) {
	var end nodes.Frames
	p.locked(func() { end = p.mixer.Status().Frame + frames })
	deadline := time.Now().Add(p.device.Rate.Duration(frames) + patience/4)
	for !p.await(drainEvery, func() bool { return p.mixer.Status().Frame > end }) && time.Now().Before(deadline) {
		p.drain()
	}
}
