package builtin

import (
	"slices"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	remoteOn = iota
	remoteAction
	remoteThreshold
	remoteSeconds
	remoteBars
	remoteRearm
	remoteNote
)

const (
	onSignal = iota
	onSilence
	onBars
	onNote
)

const (
	actionPlay = iota
	actionRecord
	actionRewind
	actionStop
)

var remoteType = nodes.Type{
	Name: "remote", Title: "Remote", Category: param.Tools, Hears: true,
	Summary: "Drives the transport on a signal or a note, after silence, or every few bars",
	Params: []nodes.Param{
		remoteOn:        param.Choice("on", "When", onSignal, "signal", "silence", "bars", "note"),
		remoteAction:    param.Choice("action", "Do", actionPlay, "play", "record", "rewind", "stop"),
		remoteThreshold: param.Decibels("threshold_db", "Threshold", -90, -30, 0),
		remoteSeconds:   param.Number("seconds", "Silence", "s", 0.05, 2, 600, nodes.Logarithmic),
		remoteBars:      param.Integer("bars", "Every", "bars", 1, 4, 999),
		remoteRearm:     param.Millis("rearm_ms", "Re-arm", 10, 200, 10000),
		remoteNote:      param.WithMinLabel("any", param.Linear(param.Integer("note", "Note", "", -1, -1, 127))),
	},
	Presets: []nodes.Preset{
		param.Preset("Play when I play", "action=play"), param.Preset("Record when I play", "action=record"),
		param.Preset("Stop when I stop", "on=silence action=stop seconds=4"), param.Preset("Repeat 8 bars", "on=bars action=rewind bars=8"),
	},
	New: func() nodes.Node { return &remote{} },
}

// remote passes audio untouched. A signal counts again only after a quiet gap,
// so that one held chord cannot fight the stop button.
type remote struct {
	host  nodes.Remote
	grid  nodes.Grid
	heard bool
	quiet int // frames since the signal was last over the threshold
}

func (n *remote) Prepare(s nodes.Setup) error {
	n.host = s.Remote
	return nil
}

func (n *remote) Process(b *nodes.Block) {
	began, ended := n.listen(b)
	due := [...]bool{onSignal: began, onSilence: ended, onBars: n.barsPassed(b), onNote: notePlayed(b)}
	if !due[b.Values.Int(remoteOn)] {
		return
	}
	// The events toggle, so ask the transport as it is now: behind latency,
	// b.Sync may still show it stopped.
	switch action := b.Values.Int(remoteAction); {
	case action == actionPlay && !b.Now.Playing, action == actionStop && b.Now.Playing:
		n.host.Send(nodes.TogglePlay)
	case action == actionRecord && !b.Now.Recording:
		n.host.Send(nodes.ToggleRecord)
	case action == actionRewind:
		n.host.Send(nodes.Rewind)
	}
}

func (n *remote) listen(b *nodes.Block) (began, ended bool) {
	threshold := param.Gain(b.Values, remoteThreshold)
	rearm := int(param.Frames(b.Values, remoteRearm, b.Now.Rate))
	silence := int(b.Values.Float(remoteSeconds) * float64(b.Now.Rate))
	for i := range b.Len() {
		if dsp.Level(b.Audio, i) >= threshold {
			began = began || !n.heard || n.quiet >= rearm
			n.heard, n.quiet = true, 0
			continue
		}
		n.quiet++
		if n.heard && n.quiet == silence {
			ended = true
		}
	}
	return began, ended
}

func notePlayed(b *nodes.Block) bool {
	key := b.Values.Int(remoteNote)
	return slices.ContainsFunc(b.MIDI, func(m nodes.MIDI) bool { return m.Kind() == nodes.NoteOn && (key < 0 || key == int(m.Data1)) })
}

// barsPassed looks one frame ahead, so that a bar line on a block boundary is
// acted on at that very boundary.
func (n *remote) barsPassed(b *nodes.Block) (passed bool) {
	n.grid.Begin(b.Now.After(1), b.Len(), b.Now.Metre.Bar(), 0)
	for step, _, ok := n.grid.Next(); ok; step, _, ok = n.grid.Next() {
		bar := b.Now.Origin.Bar + int(step)
		passed = passed || step > 0 && bar%b.Values.Int(remoteBars) == 0
	}
	return passed
}
