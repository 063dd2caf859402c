package session

import (
	"fmt"
	"slices"

	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

const mostMappings = 1024

// Mapping lets a MIDI control move a target.
type Mapping struct {
	ID      ID
	Port    string // "" is any
	Message Message
	Target  Target
	Mode    Mode
	// Min and Max are the values at the two ends of the control's travel.
	Min, Max float64
	Curve    Curve // "" for Linear
}

// Mode is how a control's messages are read.
type Mode string

// On a button, Absolute and Latching press with every message, and the others when
// the control goes down.
const (
	// Absolute follows the control once it has met the value: soft takeover.
	Absolute Mode = "absolute"
	// Toggle goes to the other end with each press.
	Toggle Mode = "toggle"
	// Momentary is at Max while the control is down.
	Momentary Mode = "momentary"
	// Relative is an encoder that sends 1 for up and 127 for down.
	Relative Mode = "relative"
	// Relative64 is one that sends 65 for up and 63 for down.
	Relative64 Mode = "relative64"
	// RelativeSigned is one that sends 1 for up and 65 for down.
	RelativeSigned Mode = "relative_signed"
	// Latching goes to the other end with every message, for a switch that sends on and
	// off with alternate presses.
	Latching Mode = "latching"
)

// Modes returns the names of the modes.
func Modes() []string {
	return []string{
		string(Absolute), string(Toggle), string(Momentary), string(Relative), string(Relative64), string(RelativeSigned), string(Latching),
	}
}

func (s *Session) mappingIndex(id ID) int {
	return slices.IndexFunc(s.Mappings, func(m Mapping) bool { return m.ID == id })
}

func (s *Session) mappingFields(m *Mapping) fields {
	// A placeholder's ranges are unknown, and a plugin's may have changed.
	limits := nodes.Param{Min: -1e300, Max: 1e300}
	if d, err := s.Dial(m.Target); err == nil && (s.Node(m.Target.Subject) == nil || s.Node(m.Target.Subject).ours()) {
		limits = nodes.Param{Min: d.Min, Max: d.Max, Unit: d.Unit, MinLabel: d.MinLabel}
	}
	end := func(key string, dst *float64) field {
		limits.Key = key
		return numberField(limits, dst)
	}
	return fields{
		{"message", jsonText, func(text string) (err error) {
			m.Message, err = parseMessage(text)
			return err
		}},
		{"port", jsonText, func(text string) error {
			m.Port = text
			if text == AllPorts {
				m.Port = ""
			}
			return nil
		}},
		{"mode", jsonText, func(text string) error {
			m.Mode = Mode(text)
			if !slices.Contains(Modes(), text) {
				return suggest.Unknown("mode", text, Modes())
			}
			return nil
		}},
		{"curve", jsonText, func(text string) error {
			m.Curve = Curve(text)
			if m.Curve == Linear {
				m.Curve = ""
			}
			if !slices.Contains(Curves(), text) {
				return suggest.Unknown("curve", text, Curves())
			}
			return nil
		}},
		end("min", &m.Min), end("max", &m.Max),
	}
}

// newMapping guesses the mode and the range from what is joined to what.
func newMapping(t Target, d Dial, message Message) Mapping {
	m := Mapping{ID: newID(), Target: t, Message: message, Mode: Absolute, Min: d.Min, Max: d.Max}
	switch kind := message.Kind(); {
	case d.Kind == nodes.Switch, kind == nodes.ProgramChange:
		m.Mode = Toggle
	case kind == nodes.NoteOn:
		m.Mode = Momentary
	}
	if d.Taper == nodes.FineHigh { // A fader that is thrown up should not deafen.
		m.Max = min(m.Max, 0)
	}
	if t == (Target{0, "tempo"}) {
		m.Min, m.Max = 60, 187
	}
	return m
}

// addMapping takes a key, a message and perhaps a port. It replaces what the
// target had.
func (e *edit) addMapping() error {
	t := Target{e.cmd.Subject, e.cmd.Arg(0)}
	d, err := e.Dial(t)
	if err != nil {
		return err
	}
	message, err := parseMessage(e.cmd.Arg(1))
	m := newMapping(t, d, message)
	m.Port = e.cmd.Arg(2)
	e.Mappings = slices.DeleteFunc(e.Mappings, func(old Mapping) bool { return old.Target == t })
	e.Mappings = append(e.Mappings, m)
	if len(e.Mappings) > mostMappings {
		return fmt.Errorf("more than the limit of %d mappings", mostMappings)
	}
	return err
}

type mappingFile struct {
	Message string  `json:"message"`
	Port    string  `json:"port,omitempty"`
	Channel string  `json:"channel,omitempty"`
	Target  string  `json:"target"`
	Mode    Mode    `json:"mode"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	Curve   Curve   `json:"curve,omitempty"`
}

func (s *Session) encodeMapping(m Mapping) mappingFile {
	channel, rest := s.split(m.Target)
	return mappingFile{m.Message.String(), m.Port, channel, rest, m.Mode, m.Min, m.Max, m.Curve}
}

func (r reader) readMapping(o object) error {
	text := map[string]string{}
	for _, key := range []string{"message", "target", "channel"} {
		var err error
		text[key], err = o.required(key)
		if err != nil && (key != "channel" || o[key] != nil) {
			return err
		}
	}
	t, err := r.join(text["channel"], text["target"])
	if err != nil {
		return err
	}
	d, err := r.Dial(t)
	if n := r.Node(t.Subject); err != nil && (n == nil || n.ours()) {
		return within("target", err)
	}
	message, _ := parseMessage(text["message"]) // fill parses it again below, and reports any error.
	r.Mappings = append(r.Mappings, newMapping(t, d, message))
	return o.fill(r.mappingFields(&r.Mappings[len(r.Mappings)-1]), "channel", "target")
}
