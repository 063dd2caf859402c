package command

import (
	"tutti/engine/control"
	"tutti/engine/session"
)

// Status returns the answer to the status command. Control goroutine.
func (e *Engine) Status() control.Status {
	e.GatherFaults()
	now, s := e.Mixer.Status(), e.Doc.Session()
	progress := e.Progress()
	status := control.Status{
		Playing:    now.Heard.Playing,
		Recording:  now.Heard.Recording,
		CountingIn: now.Heard.CountingIn,
		Beat:       now.Heard.Beat,
		Seconds:    e.Device.Rate.Duration(now.Heard.Position).Seconds(),
		Tempo:      s.Tempo,
		Metre:      s.Metre,
		Latency:    e.Mixer.Total(),
		Backend:    e.Device.Backend,
		Rate:       e.Device.Rate,
		Block:      e.Device.Block,
		Device:     e.Device,
		Source:     e.Sync.Choice.Leader(),
		Session:    e.Doc.Path(),
		Unsaved:    e.Doc.Unsaved(),
		Threads:    max(1, e.Mixing.Threads),
		Loading:    progress.Total > 0,
		Progress:   progress,
		Nodes:      e.Mixer.Nodes.Loads(),
		Warnings:   e.Warnings(),
	}
	status.RoundTrip = e.Device.Budget.Latency().RoundTrip() + e.sound().Graph
	status.LinkPeers, _ = e.Sync.Company(now.Heard)
	if e.Live != nil {
		status.Missing = e.Live.Finder.Missing
		status.Xruns = e.Live.Devices.Xruns
		status.Load = e.Live.Devices.Load
		status.BlockTimes = e.Live.Devices.BlockTimes
	}
	if driver := session.ID(now.Driver); s.Node(driver) != nil {
		status.DrivenBy = s.Place(driver)
	}
	for _, scene := range s.Scenes {
		if scene.ID == e.Performer.Scene {
			status.Scene = scene.Name
		}
	}
	return status
}

// State returns what the watchers of a live engine get. Nothing in it is ever changed, since
// their goroutines read it later. Control goroutine.
func (e *Engine) State() *control.State {
	s := &control.State{
		Session:     e.Doc.Session(),
		Path:        e.Doc.Path(),
		Unsaved:     e.Doc.Unsaved(),
		Nodes:       e.Mixer.Nodes.Describe(),
		Loading:     e.Progress(),
		Latency:     e.Mixer.Total(),
		Compensated: !e.Uncompensated,
		Audio:       e.Live.Devices.Choice,
		Device:      e.Device,
		Sync:        e.Sync.Choice,
		Ports:       e.Live.Ports.List,
		Learning:    e.Performer.Learning,
		Scene:       e.Performer.Scene,
		NextScene:   e.Performer.NextScene,
		Library:     e.Types.Seen,
		Favourites:  e.Live.Preferences.Favourites,
		Focus:       e.Focus,
		Recent:      e.Live.Preferences.Recent,
		Takes:       e.Mixer.Recorder.Dir(),
		TakeBytes:   e.Mixer.Recorder.BytesPerSecond(),
		Missing:     e.Live.Finder.Missing,
		Run:         e.Live.Autosave.Name,
		Notices:     e.Latest,
	}
	sound := e.sound()
	s.LiveLatency, s.Advice = sound.Graph, sound.Advice()
	s.Undo, s.Redo = e.Doc.Steps()
	if e.Live.Orphan != nil {
		s.Recovery = e.Live.Orphan.String()
	}
	return s
}
