package session

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// Target is one setting or button, which a scene or a mapping refers to.
type Target struct {
	Subject ID // zero for the session and its transport
	Key     string
}

// buttons are the targets of the transport. Each is also a command, except that
// play, like the panel's button, toggles.
var buttons = []string{"play", "stop", "record", "rewind", "tap", "panic"}

// RecallKey is the button of a scene.
const RecallKey = "recall"

// Dial is a target as a controller sees it.
type Dial struct {
	nodes.Param
	Value float64
	// Button means that it has no value, and can only be pressed.
	Button bool
}

// controls lists the mixer's own settings of a subject that scenes hold. Others
// can be mapped, but are how a channel is set up and not how it sounds.
func (s *Session) controls(subject ID) (sound, others map[string]float64) {
	flag := map[bool]float64{true: 1}
	c := s.Channel(subject)
	switch {
	case subject == 0:
		return nil, map[string]float64{"tempo": float64(s.Tempo), "count_in": float64(s.CountIn)}
	case c == nil:
		return nil, nil
	case c.ID == subject:
		sound = map[string]float64{"gain_db": c.GainDB, "pan": c.Pan, "mute": flag[c.Mute], "solo": flag[c.Solo]}
		maps.Copy(sound, c.MIDI.controls())
		return sound, map[string]float64{"live": flag[c.Live], "record": flag[c.Record]}
	case c.sendIndex(subject) >= 0:
		send := c.Sends[c.sendIndex(subject)]
		return map[string]float64{"gain_db": send.GainDB}, map[string]float64{"pre": flag[send.Pre]}
	}
	return map[string]float64{"bypass": flag[c.Nodes[c.nodeIndex(subject)].Bypass]}, nil
}

// controls lists the settings that choose a channel's notes.
func (m MIDI) controls() map[string]float64 {
	closed := 0.0
	if m.Closed {
		closed = 1
	}
	return map[string]float64{
		"midi_channel": float64(m.Channel),
		"transpose":    float64(m.Transpose),
		"key_low":      float64(m.Low),
		"key_high":     float64(m.High),
		"closed":       closed,
	}
}

// Dial describes a target, or says why a controller cannot move it.
func (s *Session) Dial(t Target) (Dial, error) {
	sound, others := s.controls(t.Subject)
	for _, controls := range []map[string]float64{sound, others} {
		if value, ok := controls[t.Key]; ok {
			return Dial{Param: Control(t.Key), Value: value}, nil
		}
	}
	button := Dial{Param: Control(t.Key), Button: true}
	if t.Subject == 0 && slices.Contains(buttons, t.Key) || s.sceneIndex(t.Subject) >= 0 && t.Key == RecallKey {
		return button, nil
	}
	if n := s.Node(t.Subject); n != nil {
		kind := n.Kind
		if kind == nil {
			return Dial{}, fmt.Errorf("%s is a placeholder", s.Place(n.ID))
		}
		if i, err := kind.Action(t.Key); err == nil {
			return Dial{Param: kind.Actions[i], Button: true}, nil
		}
		if d, is := presetButton(t.Key); is && !hasParam(kind, t.Key) {
			return d, nil
		}
		i, err := kind.Param(t.Key)
		if err != nil {
			return Dial{}, err
		}
		if kind.Params[i].Kind <= nodes.Choice {
			return Dial{Param: kind.Params[i], Value: n.Values[i].Number}, nil
		}
	}
	return Dial{}, fmt.Errorf("%s is nothing that a controller can move", quote(t.Key))
}

// split returns a target's channel, if it has one, and the rest of its name.
func (s *Session) split(t Target) (channel, rest string) {
	c := s.Channel(t.Subject)
	switch {
	case c == nil && t.Subject != 0:
		return "", fmt.Sprintf("scene%d/%s", s.sceneIndex(t.Subject)+1, t.Key)
	case c == nil:
		return "", t.Key
	case c.nodeIndex(t.Subject) >= 0:
		return c.Name, fmt.Sprintf("%d/%s", c.nodeIndex(t.Subject)+1, t.Key)
	case c.sendIndex(t.Subject) >= 0:
		return c.Name, fmt.Sprintf("send%d/%s", c.sendIndex(t.Subject)+1, t.Key)
	}
	return c.Name, t.Key
}

// join undoes split. A file keeps the two apart, since a name may hold a slash.
func (s *Session) join(channel, rest string) (t Target, err error) {
	part, key, nested := strings.Cut(rest, "/")
	if channel == "" {
		if !nested {
			return Target{0, rest}, nil
		}
		t = Target{s.numbered(part), key}
		if t.Subject == 0 {
			err = suggest.Unknown("target", rest, nil)
		}
		return t, err
	}
	c, err := s.named(channel)
	if err != nil {
		return Target{Key: rest}, err
	}
	if !nested {
		return Target{c.ID, rest}, nil
	}
	t.Subject, err = c.part(part)
	return Target{t.Subject, key}, err
}

// Name writes a target as a command takes it.
func (s *Session) Name(t Target) string {
	channel, rest := s.split(t)
	if channel == "" {
		return rest
	}
	return channel + "/" + rest
}

// forget drops a scene or mapping, and all that refers to what is gone.
func (s *Session) forget(removed ID) {
	s.Scenes = slices.DeleteFunc(s.Scenes, func(scene Scene) bool { return scene.ID == removed })
	there := map[ID]bool{0: true}
	for _, c := range s.Channels {
		for _, id := range c.subjects() {
			there[id] = true
		}
	}
	for i, scene := range s.Scenes {
		there[scene.ID] = true
		s.Scenes[i].settings = slices.DeleteFunc(slices.Clone(scene.settings), func(x setting) bool { return !there[x.Subject] })
	}
	s.Mappings = slices.DeleteFunc(s.Mappings, func(m Mapping) bool { return m.ID == removed || !there[m.Target.Subject] })
}

func (c *Channel) subjects() []ID {
	ids := []ID{c.ID}
	for _, n := range c.Nodes {
		ids = append(ids, n.ID)
	}
	for _, send := range c.Sends {
		ids = append(ids, send.ID)
	}
	return ids
}
