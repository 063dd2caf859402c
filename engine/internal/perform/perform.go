// Package perform is what a player does to a session during a song: notes, buttons, mapped
// controls, scenes and tap tempo.
package perform

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/patchbay"
	"tutti/engine/internal/presets"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/internal/platform/suggest"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// Performer is the state of a performance, which is not saved. It belongs to the control goroutine.
type Performer struct {
	*controller.Controller
	// Learning is the target that the next MIDI control will be mapped to.
	Learning *session.Target
	// Scene was recalled last, and NextScene waits for its bar.
	Scene, NextScene session.ID
	// LastHeard is when a MIDI port last sent anything but a clock.
	LastHeard time.Time

	controls   controls
	knobs      map[session.ID]*knob // by mapping
	turned     []*knob              // those whose values are pending, in the order that they were turned
	trial      *trial               // the mapping that was learnt last, while it may still be corrected
	passedOver streak               // what has come while Learning waits
	taps       tapper
}

// Reset is for when another session has been opened.
func (p *Performer) Reset() { *p = Performer{Controller: p.Controller, LastHeard: p.LastHeard} }

// Note plays a channel directly, as soon as it can sound.
func (p *Performer) Note(cmd session.Command) error {
	var data [2]byte
	for i := range data {
		v, err := nodes.Param{Kind: nodes.Integer, Max: 127}.Parse(cmd.Arg(i))
		if err != nil {
			return err
		}
		data[i] = byte(v.Number)
	}
	m, _ := midi.Parse([]byte{nodes.NoteOn, data[0], data[1]})
	if channel := p.Doc.Session().Channel(cmd.Subject); channel != nil {
		p.Bay.Arrive(patchbay.Timed{Event: midi.Event{MIDI: m}, Channel: channel.ID})
	}
	return nil
}

// Inject puts a message on the virtual input, as soon as it can sound.
func (p *Performer) Inject(cmd session.Command) error {
	data, err := hex.DecodeString(strings.ReplaceAll(cmd.Arg(0), " ", ""))
	if len(data) > nodes.LongestSysEx {
		return fmt.Errorf("the message has %d bytes, and the limit is %d", len(data), nodes.LongestSysEx)
	}
	e, ok := new(midi.Reader).Read(data)
	if err != nil || !ok {
		return fmt.Errorf(`%q is not a MIDI message in hex, such as "90 3C 7F" or "F0 7E 7F 09 01 F7"`, suggest.Clip(cmd.Arg(0)))
	}
	e.Port = midi.Virtual
	p.Bay.Arrive(patchbay.Timed{Event: e})
	return nil
}

// Press acts on a button at this moment.
func (p *Performer) Press(cmd session.Command) error {
	return p.press(session.Target{Subject: cmd.Subject, Key: cmd.Arg(0)}, p.FrameNow())
}

// press acts on a button that was pressed at a frame.
func (p *Performer) press(t session.Target, at nodes.Frames) error {
	s := p.Doc.Session()
	if d, err := s.Dial(t); err != nil || !d.Button {
		return cmp.Or(err, fmt.Errorf("%s is not a button: use set", s.Name(t)))
	}
	if n := s.Node(t.Subject); n != nil {
		if action, err := n.Kind.Action(t.Key); err == nil {
			return p.Mixer.Nodes.Act(n.ID, action, at)
		}
		way := map[string]string{session.NextPresetKey: presets.Next, session.PreviousPresetKey: presets.Previous}[t.Key]
		presets.Step(p.Controller, n, way)
		return nil
	}
	for _, scene := range s.Scenes {
		if scene.ID == t.Subject {
			return p.cue(scene)
		}
	}
	switch t.Key {
	case "tap":
		return p.tapAt(p.Device.Rate.Duration(at))
	case "panic":
		p.Mixer.Panic()
		return nil
	}
	return p.Mixer.Transport.Ask(map[string]transport.Action{
		"play": transport.TogglePlay, "stop": transport.Stop, "record": transport.ToggleRecord, "rewind": transport.Rewind,
	}[t.Key])
}
