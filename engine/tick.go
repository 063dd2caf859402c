package engine

import (
	"tutti/engine/control"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// tick follows the audio thread and informs the watchers. While nothing
// changes, it allocates nothing.
func (p *player) tick(pulse bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.follow()
	p.followDevice()
	p.followLinkWish()
	if pulse {
		p.gatherFaults()
		p.gatherTakesLive()
	}
	came, went := p.server.Turnover()
	if went { // It may have had keys down.
		p.bay.Arrive(patchbay.Timed{Event: midi.Event{MIDI: nodes.MIDI{Status: midi.Unplugged}}, Channel: mixer.Everyone})
	}
	if came || p.changed {
		p.changed = false
		p.keeper.nudge()
		p.sending.Store(len(p.wants().Out) > 0)
		p.server.Publish(p.state)
	}
	if status := p.mixer.Status(); pulse && status.Serial > 0 {
		p.pulse = control.Pulse{
			Sync: status.Heard, Driver: session.ID(status.Driver), Load: p.load, Xruns: p.xruns,
			Meters: p.mixer.Meters(p.pulse.Meters[:0]),
		}
		p.pulse.Peers, p.pulse.Phase = p.company(status.Heard)
		if p.server.Pulse(&p.pulse); p.options.Company != nil {
			p.options.Company(p.pulse.Peers, p.pulse.Phase)
		}
	}
}

// gatherTakesLive stops a take that cannot go on, and keeps the sound going.
func (p *player) gatherTakesLive() {
	if err := p.gatherTakes(); err != nil {
		p.notify(true, "%v", err)
		_ = p.mixer.Transport.Ask(transport.EndTake) // The files are closed either way.
	}
}

func (p *player) state() *control.State {
	p.gatherFaults()
	s := &control.State{
		Session: p.doc.Session(), Path: p.doc.Path(), Unsaved: p.doc.Unsaved(), Nodes: p.mixer.Nodes(),
		Latency: p.mixer.Total(), Compensated: !p.uncompensated, Sync: p.sync, Audio: p.audio, Device: p.device,
		Library: p.libraryRevision, Favourites: p.settings.Favourites, Focus: p.focus,
		Recent: p.settings.Recent, Takes: p.mixer.Recorder.Dir(), Run: p.run, Notices: p.notices,
		Ports: p.ports, Learning: p.learning, Scene: p.scene, NextScene: p.nextScene,
	}
	s.Undo, s.Redo = p.doc.Steps()
	if p.orphan != nil {
		s.Recovery = p.orphan.String()
	}
	return s
}

func (p *player) drain() {
	p.draining.Lock()
	defer p.draining.Unlock()
	p.recorder.Load().Drain()
}
