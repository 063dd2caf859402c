package perform

import (
	"math/rand/v2"
	"time"

	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/nodes"
)

// Learning maps the first message that can be meant, so the control works at once. But one
// message does not tell what kind of control has sent it. So the mapping is then on trial,
// and is corrected by what follows.

const (
	// followsWithin is how soon a switch's release comes, or the second byte of a pair.
	followsWithin = time.Second
	// insistence is how many different values in a row show that a controller which usually
	// selects a bank or a parameter is a knob on this device.
	insistence = 3
)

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
		p.passedOver = streak{}
	}
	return err
}

// streak counts how often one controller has changed, with no other message between.
type streak struct {
	last    nodes.MIDI
	changes int
}

func (s *streak) add(m nodes.MIDI) {
	same := m.Status == s.last.Status && m.Data1 == s.last.Data1
	if !same {
		s.changes = 1
	} else if m.Data2 != s.last.Data2 {
		s.changes++
	}
	s.last = m
}

// trial is a mapping that has just been learnt.
type trial struct {
	mapping session.Mapping // as learning has left it; any other edit of it ends the trial
	port    midi.Port
	gesture uint64 // makes one undo step of the mapping and its corrections
	// isSwitch is set for a target with two states, or a button.
	isSwitch bool
	since    nodes.Frames // when the control was learnt
	previous nodes.MIDI   // the port's last message
	encoder  encoderGuess
}

// learnFrom shows a message to the learning, and reports whether that has used it up.
func (p *Performer) learnFrom(h patchbay.Heard, readings []reading) (used bool, err error) {
	if p.Learning != nil {
		if message, meant := p.meantControl(h, readings); meant {
			return true, p.beginTrial(h, message)
		}
	}
	if p.trial == nil {
		return false, nil
	}
	if err := p.awaitRelease(h.At); err != nil || !p.onTrial() || h.Port != p.trial.port {
		return false, err
	}
	if p.trial.isSwitch {
		if hasReading(readings, p.trial.mapping.Message) {
			p.trial = nil // It has been released, or it is a knob.
		}
		return false, nil
	}
	return p.examineKnob(h, readings)
}

// meantControl passes over what a device sends on the way to the message that the player means.
func (p *Performer) meantControl(h patchbay.Heard, readings []reading) (session.Message, bool) {
	p.passedOver.add(h.MIDI)
	plain, compound := readings[0].message, readings[len(readings)-1].message
	switch {
	case h.Kind() == nodes.NoteOff:
		return plain, false
	case h.Kind() != nodes.ControlChange:
		return plain, true
	case midi.IsData(h.Data1) && h.Parameter.Kind != midi.NoParameter:
		return compound, compound.Kind() == session.NRPN
	case midi.Selects(h.Data1), h.Data1 == midi.BankSelect, h.Data1 == midi.BankSelect+midi.LowByte:
		return plain, p.passedOver.changes >= insistence
	}
	return plain, true
}

func (p *Performer) beginTrial(h patchbay.Heard, message session.Message) error {
	target := *p.Learning
	p.Learning = nil
	d, _ := p.Doc.Session().Dial(target) // If it is gone, the edit says so.
	p.trial = &trial{
		mapping:  session.Mapping{Target: target},
		port:     h.Port,
		gesture:  rand.Uint64() | 1,
		isSwitch: d.Button || d.Kind == nodes.Switch,
		since:    h.At,
		previous: h.MIDI,
	}
	p.trial.encoder.add(h.Data2)
	return p.learnMessage(message)
}

func (p *Performer) learnMessage(message session.Message) error {
	t := p.trial.mapping.Target
	return p.correct(session.Command{Verb: "map", Subject: t.Subject, Args: []string{t.Key, message.String(), p.Bay.Name(p.trial.port)}}, "")
}

func (p *Performer) learnMode(mode session.Mode, as string) error {
	return p.correct(session.Command{Verb: "set", Subject: p.trial.mapping.ID, Args: []string{"mode", string(mode)}}, ", as "+as)
}

// correct edits the mapping that is on trial, and says what has been learnt.
func (p *Performer) correct(cmd session.Command, remark string) error {
	t := p.trial
	cmd.Gesture = t.gesture
	p.applyKnobs()
	if err := p.Edit(cmd); err != nil {
		p.trial = nil
		return err
	}
	s := p.Doc.Session()
	for _, m := range s.Mappings {
		if m.Target == t.mapping.Target {
			t.mapping = m
		}
	}
	p.Inform("learnt: %s from %s now works %s%s", t.mapping.Message, t.mapping.Port, s.Name(t.mapping.Target), remark)
	return nil
}

// onTrial ends a trial whose mapping has been edited, removed or undone.
func (p *Performer) onTrial() bool {
	for _, m := range p.Doc.Session().Mappings {
		if p.trial != nil && m == p.trial.mapping {
			return true
		}
	}
	p.trial = nil
	return false
}

// inTime reports whether a frame is soon enough after the learnt message to belong with it.
func (p *Performer) inTime(now nodes.Frames) bool {
	return now-p.trial.since <= p.Device.Rate.Frames(followsWithin)
}

// awaitRelease concludes that a switch latches if it has sent nothing since it was learnt.
func (p *Performer) awaitRelease(now nodes.Frames) (err error) {
	if !p.trial.isSwitch || p.inTime(now) || !p.onTrial() {
		return nil
	}
	if kind := p.trial.mapping.Message.Kind(); kind == nodes.ControlChange || kind == nodes.NoteOn || kind == session.NRPN {
		err = p.learnMode(session.Latching, "a switch that latches")
	}
	p.trial = nil
	return err
}

// examineKnob finds out what has been learnt for a target with a range of values.
func (p *Performer) examineKnob(h patchbay.Heard, readings []reading) (used bool, err error) {
	t := p.trial
	learnt, previous := t.mapping.Message, t.previous
	t.previous = h.MIDI
	if learnt.Status&0x0F != h.Status&0x0F {
		return false, nil
	}
	plain, compound := readings[0].message, readings[len(readings)-1].message
	switch {
	case learnt.Kind() == nodes.NoteOn && (h.Kind() == nodes.ChannelPressure || h.Kind() == nodes.KeyPressure):
		// There is no aftertouch without striking a key first.
		return true, p.learnMessage(plain)
	case learnt.Kind() == nodes.NoteOn && plain == learnt:
		p.trial = nil
	case learnt.Kind() == nodes.ControlChange && p.inTime(h.At) && isPair(previous, h.MIDI) && learnt.Number%midi.LowByte == previous.Data1:
		if learnt.Number < 2*midi.LowByte && compound.Kind() == session.ControlPair {
			return true, p.learnMessage(compound)
		}
	case learnt.Kind() == nodes.ControlChange && plain == learnt:
		t.encoder.add(h.Data2)
		if mode, found := t.encoder.mode(); found && mode != t.mapping.Mode {
			return false, p.learnMode(mode, "an endless encoder")
		}
	}
	return false, nil
}

// isPair reports whether two messages are the high and the low byte of one controller.
func isPair(high, low nodes.MIDI) bool {
	return high.Kind() == nodes.ControlChange && low.Status == high.Status && low.Data1 == high.Data1+midi.LowByte
}

func hasReading(readings []reading, message session.Message) bool {
	for _, r := range readings {
		if r.message == message && !r.lowByte {
			return true
		}
	}
	return false
}
