package engine

import (
	"cmp"
	"math"

	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/dsp/taper"
	"tutti/internal/media/midi"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// takeoverNear is how close a control must come to a value to take it over.
const takeoverNear = 2.5 / 127

// knob is what is remembered of one mapping's control.
type knob struct {
	position float64 // from 0 to 1; NaN until it has moved
	// The value that the control gave last, and its place, unrounded. If the
	// target has another value now, somebody else has moved it.
	gave, travel float64
	pending      bool // that value has yet to be set
}

func (c *core) learn(cmd session.Command) error {
	c.learning, c.changed = nil, true
	if cmd.Verb == "unlearn" {
		return nil
	}
	t := session.Target{Subject: cmd.Subject, Key: cmd.Arg(0)}
	_, err := c.doc.Session().Dial(t)
	if err == nil {
		c.learning = &t
	}
	return err
}

// obeyMIDI takes what the ports have sent. However many messages a knob sends
// between two calls, it makes one edit.
func (c *core) obeyMIDI() {
	if c.bay.Heard.Front() == nil {
		return
	}
	for h := c.bay.Heard.Front(); h != nil; h = c.bay.Heard.Front() {
		c.complain(c.obey(*h))
		c.bay.Heard.Pop()
	}
	for _, m := range c.doc.Session().Mappings {
		if k := c.knobs[m.ID]; k != nil && k.pending {
			k.pending = false
			d, _ := c.doc.Session().Dial(m.Target)
			c.complain(c.edit(session.Command{
				Verb: "set", Subject: m.Target.Subject, Args: []string{m.Target.Key, d.Format(nodes.Value{Number: k.gave})}, Gesture: uint64(m.ID) << 1,
			}))
		}
	}
}

func (c *core) obey(h patchbay.Heard) (err error) {
	if h.Status == midi.MachineControl {
		return c.machineControl(h.Data1)
	}
	message, mappable := session.MessageOf(h.MIDI)
	if !mappable {
		return nil
	}
	if t := c.learning; t != nil && h.Kind() != nodes.NoteOff {
		c.learning = nil
		if err = c.edit(session.Command{Verb: "map", Subject: t.Subject, Args: []string{t.Key, message.String(), c.bay.Name(h.Port)}}); err == nil {
			c.notify(false, "learnt: %s from %s now works %s", message, c.bay.Name(h.Port), c.doc.Session().Name(*t))
		}
		return err
	}
	s, mapped := c.doc.Session(), false
	for _, m := range s.Mappings {
		if m.Message == message && (m.Port == "" || m.Port == c.bay.Name(h.Port)) {
			mapped, err = true, cmp.Or(err, c.move(m, h))
		}
	}
	if h.Kind() == nodes.ProgramChange && !mapped && int(h.Data1) < len(s.Scenes) {
		return c.cue(s.Scenes[h.Data1])
	}
	return err
}

func (c *core) machineControl(command byte) error {
	const stop, play, deferredPlay, rewind, recordStrobe, recordExit, pause = 1, 2, 3, 5, 6, 7, 9
	action, known := map[byte]transport.Action{
		stop: transport.Stop, pause: transport.Stop, play: transport.Play, deferredPlay: transport.Play,
		rewind: transport.Rewind, recordStrobe: transport.Record, recordExit: transport.EndTake,
	}[command]
	if !known {
		return nil
	}
	return c.mixer.Transport.Ask(action)
}

// positionOf returns where a control stands, from 0 to 1.
func positionOf(m nodes.MIDI) float64 {
	switch m.Kind() {
	case nodes.ControlChange:
		return float64(m.Data2) / 127
	case nodes.PitchBend:
		return (m.Bend() + 1) / 2 * 16384 / 16383
	case nodes.NoteOff:
		return 0
	}
	return 1
}

func (c *core) move(m session.Mapping, h patchbay.Heard) error {
	d, err := c.doc.Session().Dial(m.Target)
	if err != nil {
		return nil //nolint:nilerr // Its node is a placeholder, and flagged already.
	}
	position := positionOf(h.MIDI)
	if d.Button {
		if position >= 0.5 || m.Mode == session.Absolute {
			return c.press(m.Target, h.At)
		}
		return nil
	}
	if c.knobs == nil {
		c.knobs = map[session.ID]*knob{}
	}
	k := c.knobs[m.ID]
	if k == nil {
		k = &knob{position: math.NaN(), gave: math.NaN()}
		c.knobs[m.ID] = k
	}
	if !k.pending && k.gave != d.Value {
		k.gave, k.travel = math.NaN(), shareOf(m, d)
	}
	if share, moves := k.turn(m.Mode, d, h.Data2, position); moves {
		low, high := taper.Travel(d.Param, m.Min), taper.Travel(d.Param, m.Max)
		k.travel, k.gave, k.pending = share, taper.ValueAt(d.Param, low+share*(high-low)), true
		if d.Kind != nodes.Number {
			k.gave = math.Round(k.gave)
		}
	}
	k.position = position
	return nil
}

// shareOf returns where a value lies in a mapping's range.
func shareOf(m session.Mapping, d session.Dial) float64 {
	low, high := taper.Travel(d.Param, m.Min), taper.Travel(d.Param, m.Max)
	if low == high {
		return 0
	}
	return min(max((taper.Travel(d.Param, d.Value)-low)/(high-low), 0), 1)
}

// turn returns the share of its range that a message moves a target to.
func (k *knob) turn(mode session.Mode, d session.Dial, data byte, position float64) (share float64, moves bool) {
	steps := float64(int(data) - 64)
	switch mode {
	case session.Toggle:
		return 1 - math.Round(k.travel), position >= 0.5
	case session.Momentary:
		return math.Round(position), true
	case session.Absolute:
		met := math.Abs(position-k.travel) <= takeoverNear || (k.position-k.travel)*(position-k.travel) <= 0
		return position, met || !math.IsNaN(k.gave) || d.Kind == nodes.Switch
	case session.Relative:
		steps = float64(int8(data<<1) >> 1)
	}
	return min(max(k.travel+steps/127, 0), 1), true
}
