package engine

import (
	"tutti/engine/control"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/nodes"
)

// What the control goroutine of a live engine does by itself, and whom it tells.

// tick follows the audio thread and informs the watchers. While nothing
// changes, it allocates nothing.
func (e *liveEngine) tick() {
	if !e.running {
		return
	}
	e.ticks++
	pulse := e.ticks%ticksPerPulse == 0
	e.Follow()
	e.Live.Devices.Follow()
	e.followLinkWish()
	if pulse {
		e.GatherFaults()
		e.takes.GatherNews()
		e.followComputer()
		e.Live.Finder.Follow()
	}
	came, went := e.server.Turnover()
	if went { // It may have had keys down.
		e.Bay.Arrive(patchbay.Timed{Event: midi.Event{MIDI: nodes.MIDI{Status: midi.Unplugged}}, Channel: mixer.Everyone})
	}
	if came || e.Changed {
		e.GatherFaults()
		e.Changed = false
		e.Live.Autosave.Nudge()
		e.Live.Ports.FollowSession()
		e.server.PublishSnapshot(e.State)
	}
	if pulse {
		e.sendPulse()
	}
}

// followMIDI answers the audio thread's doorbell, so that a footswitch does not wait for a tick.
func (e *liveEngine) followMIDI() {
	if e.running {
		e.Performer.FollowMIDI()
	}
}

func (e *liveEngine) sendPulse() {
	status := e.Mixer.Status()
	if status.Serial == 0 {
		return
	}
	e.pulse = control.Pulse{
		Sync:   status.Heard,
		Driver: session.ID(status.Driver),
		Load:   e.Live.Devices.Load,
		Xruns:  e.Live.Devices.Xruns,
		Meters: e.Mixer.Meters(e.pulse.Meters[:0]),
	}
	e.pulse.Peers, e.pulse.Phase = e.Sync.Company(status.Heard)
	e.server.Pulse(&e.pulse)
	if e.options.Company != nil {
		e.options.Company(e.pulse.Peers, e.pulse.Phase)
	}
}

func (e *liveEngine) tell(n control.Notice) {
	if notify := e.options.Notify; notify != nil {
		e.callbacks.Go(func() { notify(n) }, nil)
	}
}

func (e *liveEngine) tellProgress(progress control.Progress) {
	if tell := e.options.Loading; tell != nil {
		e.callbacks.Go(func() { tell(progress) }, nil)
	}
}

func (e *liveEngine) wantWindow() {
	if e.options.OpenWindow != nil && !e.server.Watched() {
		e.options.OpenWindow()
	}
}

// followLinkWish acts when the program that has started the engine changes its mind.
func (e *liveEngine) followLinkWish() {
	if e.options.Link == nil || e.options.Link() == e.linkWished {
		return
	}
	e.linkWished = !e.linkWished
	want := e.Sync.Choice
	want.Source = control.Internal
	if e.linkWished {
		want.Source = control.Link
	}
	e.Report(e.Sync.Set(want))
}
