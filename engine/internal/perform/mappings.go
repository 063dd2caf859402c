package perform

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/nodes"
)

// FollowMIDI takes what the ports have sent. However many messages a knob sends
// between two calls, it makes one edit.
func (p *Performer) FollowMIDI() {
	for h := p.Bay.Heard.Front(); h != nil; h = p.Bay.Heard.Front() {
		p.LastHeard = time.Now()
		p.Report(p.hear(*h))
		p.Bay.Heard.Pop()
	}
	p.applyKnobs()
	if p.trial != nil {
		p.Report(p.awaitRelease(p.Mixer.Status().Frame))
	}
}

func (p *Performer) hear(h patchbay.Heard) (err error) {
	switch h.Status {
	case midi.MachineControl:
		return p.machineControl(h.Event)
	case midi.TooLong:
		p.tellOfLongSysEx(h.Port)
		return nil
	}
	readings := p.controls.read(h)
	if len(readings) == 0 {
		return nil
	}
	if used, err := p.learnFrom(h, readings); used || err != nil {
		return err
	}
	s, mapped := p.Doc.Session(), false
	for _, m := range s.Mappings {
		for _, r := range readings {
			if m.Message == r.message && (m.Port == "" || m.Port == p.Bay.Name(h.Port)) {
				mapped = true
				err = cmp.Or(err, p.move(m, r, h.At))
			}
		}
	}
	if h.Kind() == nodes.ProgramChange && !mapped && s.ScenePrograms.Recalls(h.Channel()+1) && int(h.Data1) < len(s.Scenes) {
		p.applyKnobs()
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

// move acts on a message from a mapping's control, which was played at a frame.
func (p *Performer) move(m session.Mapping, r reading, at nodes.Frames) error {
	d, err := p.Doc.Session().Dial(m.Target)
	if err != nil {
		return nil //nolint:nilerr // Its node is a placeholder, and flagged already.
	}
	if r.lowByte && (d.Button || m.Mode != session.Absolute) {
		return nil // The high byte has acted already.
	}
	if d.Button {
		if told, err := p.tread(m, r.down(), at); told {
			return err
		}
		if r.down() || m.Mode == session.Absolute || m.Mode == session.Latching {
			p.applyKnobs()
			return p.press(m.Target, at)
		}
		return nil
	}
	k := p.knobFor(m)
	waited := k.pending
	k.turn(d, r)
	if k.pending && !waited {
		p.turned = append(p.turned, k)
	}
	return nil
}

// knobFor starts afresh when a mapping has been edited, since its control's position then
// stands for another value.
func (p *Performer) knobFor(m session.Mapping) *knob {
	if p.knobs == nil {
		p.knobs = map[session.ID]*knob{}
	}
	if k := p.knobs[m.ID]; k == nil || k.mapping != m {
		p.knobs[m.ID] = newKnob(m)
	}
	return p.knobs[m.ID]
}

// applyKnobs makes edits of the values that controls have given. That has to come before
// anything else that a message does, or a knob would overwrite the scene that followed it.
func (p *Performer) applyKnobs() {
	for _, k := range p.turned {
		k.pending = false
		t := k.mapping.Target
		if d, err := p.Doc.Session().Dial(t); err == nil {
			value := d.Format(nodes.Value{Number: k.gave})
			p.Report(p.Edit(session.Command{Verb: "set", Subject: t.Subject, Args: []string{t.Key, value}, Gesture: uint64(k.mapping.ID) << 1}))
		}
	}
	p.turned = p.turned[:0]
}

// ListMappings is for people to read; a window has the session.
func (p *Performer) ListMappings() []string {
	s, list := p.Doc.Session(), []string{}
	for i, m := range s.Mappings {
		line := fmt.Sprintf("mapping%d: %s from %s moves %s, %s, %s to %s", i+1, m.Message, cmp.Or(m.Port, session.AllPorts),
			s.Name(m.Target), m.Mode, strconv.FormatFloat(m.Min, 'f', -1, 64), strconv.FormatFloat(m.Max, 'f', -1, 64))
		if m.Curve != "" {
			line += ", " + string(m.Curve)
		}
		list = append(list, line)
	}
	return list
}
