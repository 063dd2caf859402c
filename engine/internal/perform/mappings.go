package perform

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"time"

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

// Learn is the learn and unlearn commands.
func (p *Performer) Learn(cmd session.Command) error {
	p.Learning, p.Changed = nil, true
	if cmd.Verb == "unlearn" {
		return nil
	}
	t := session.Target{Subject: cmd.Subject, Key: cmd.Arg(0)}
	_, err := p.Doc.Session().Dial(t)
	if err == nil {
		p.Learning = &t
	}
	return err
}

// FollowMIDI takes what the ports have sent. However many messages a knob sends
// between two calls, it makes one edit.
func (p *Performer) FollowMIDI() {
	if p.Bay.Heard.Front() == nil {
		return
	}
	p.LastHeard = time.Now()
	for h := p.Bay.Heard.Front(); h != nil; h = p.Bay.Heard.Front() {
		p.Report(p.hear(*h))
		p.Bay.Heard.Pop()
	}
	for _, m := range p.Doc.Session().Mappings {
		if k := p.knobs[m.ID]; k != nil && k.pending {
			k.pending = false
			d, _ := p.Doc.Session().Dial(m.Target)
			p.Report(p.Edit(session.Command{
				Verb: "set", Subject: m.Target.Subject, Args: []string{m.Target.Key, d.Format(nodes.Value{Number: k.gave})}, Gesture: uint64(m.ID) << 1,
			}))
		}
	}
}

func (p *Performer) hear(h patchbay.Heard) (err error) {
	if h.Status == midi.MachineControl {
		return p.machineControl(h.Data1)
	}
	if h.Status == midi.TooLong {
		p.tellOfLongSysEx(h.Port)
		return nil
	}
	message, mappable := session.MessageOf(h.MIDI)
	if !mappable {
		return nil
	}
	if t := p.Learning; t != nil && h.Kind() != nodes.NoteOff {
		p.Learning = nil
		if err = p.Edit(session.Command{Verb: "map", Subject: t.Subject, Args: []string{t.Key, message.String(), p.Bay.Name(h.Port)}}); err == nil {
			p.Inform("learnt: %s from %s now works %s", message, p.Bay.Name(h.Port), p.Doc.Session().Name(*t))
		}
		return err
	}
	s, mapped := p.Doc.Session(), false
	for _, m := range s.Mappings {
		if m.Message == message && (m.Port == "" || m.Port == p.Bay.Name(h.Port)) {
			mapped, err = true, cmp.Or(err, p.move(m, h))
		}
	}
	if h.Kind() == nodes.ProgramChange && !mapped && int(h.Data1) < len(s.Scenes) {
		return p.cue(s.Scenes[h.Data1])
	}
	return err
}

// tellOfLongSysEx says nothing if that is the latest news already, since a dump has many such messages.
func (p *Performer) tellOfLongSysEx(port midi.Port) {
	text := fmt.Sprintf("a SysEx message from %s was dropped: it is longer than the limit of %d bytes", p.Bay.Name(port), nodes.LongestSysEx)
	if len(p.Latest) == 0 || p.Latest[len(p.Latest)-1].Text != text {
		p.Inform("%s", text)
	}
}

// machineActions are the commands of MIDI Machine Control, by their numbers.
var machineActions = map[byte]transport.Action{
	1: transport.Stop,
	2: transport.Play,
	3: transport.Play, // deferred play
	5: transport.Rewind,
	6: transport.Record,  // record strobe
	7: transport.EndTake, // record exit
	9: transport.Stop,    // pause
}

func (p *Performer) machineControl(command byte) error {
	action, known := machineActions[command]
	if !known {
		return nil
	}
	return p.Mixer.Transport.Ask(action)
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

func (p *Performer) move(m session.Mapping, h patchbay.Heard) error {
	d, err := p.Doc.Session().Dial(m.Target)
	if err != nil {
		return nil //nolint:nilerr // Its node is a placeholder, and flagged already.
	}
	position := positionOf(h.MIDI)
	if d.Button {
		if position >= 0.5 || m.Mode == session.Absolute {
			return p.press(m.Target, h.At)
		}
		return nil
	}
	if p.knobs == nil {
		p.knobs = map[session.ID]*knob{}
	}
	k := p.knobs[m.ID]
	if k == nil {
		k = &knob{position: math.NaN(), gave: math.NaN()}
		p.knobs[m.ID] = k
	}
	if !k.pending && k.gave != d.Value {
		k.gave, k.travel = math.NaN(), shareOf(m, d)
	}
	if share, moves := k.turn(m.Mode, d, h.Data2, position); moves {
		low, high := taper.Travel(d.Param, m.Min), taper.Travel(d.Param, m.Max)
		k.travel = share
		k.gave = taper.ValueAt(d.Param, low+share*(high-low))
		k.pending = true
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

// ListMappings is for people to read; a window has the session.
func (p *Performer) ListMappings() []string {
	s, list := p.Doc.Session(), []string{}
	for i, m := range s.Mappings {
		list = append(list, fmt.Sprintf("mapping%d: %s from %s moves %s, %s, %s to %s", i+1, m.Message, cmp.Or(m.Port, session.AllPorts),
			s.Name(m.Target), m.Mode, strconv.FormatFloat(m.Min, 'f', -1, 64), strconv.FormatFloat(m.Max, 'f', -1, 64)))
	}
	return list
}
