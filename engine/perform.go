package engine

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/platform/suggest"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// performer is the state of a performance, which is not saved.
type performer struct {
	learning         *session.Target
	knobs            map[session.ID]*knob // by mapping
	scene, nextScene session.ID
}

// note plays a channel directly, as soon as it can sound.
func (c *core) note(cmd session.Command) error {
	var data [2]byte
	for i := range data {
		v, err := nodes.Param{Kind: nodes.Integer, Max: 127}.Parse(cmd.Arg(i))
		if err != nil {
			return err
		}
		data[i] = byte(v.Number)
	}
	m, _ := midi.Parse([]byte{nodes.NoteOn, data[0], data[1]})
	if channel := c.doc.Session().Channel(cmd.Subject); channel != nil {
		c.bay.Arrive(patchbay.Timed{Event: midi.Event{MIDI: m}, Channel: channel.ID})
	}
	return nil
}

// inject puts a message on the virtual input, as soon as it can sound.
func (c *core) inject(cmd session.Command) error {
	data, err := hex.DecodeString(strings.ReplaceAll(cmd.Arg(0), " ", ""))
	m, ok := midi.Receive(data)
	if err != nil || !ok {
		return fmt.Errorf(`%q is not a MIDI message in hex, such as "90 3C 7F"`, suggest.Clip(cmd.Arg(0)))
	}
	c.bay.Arrive(patchbay.Timed{Event: midi.Event{MIDI: m, Port: midi.Virtual}})
	return nil
}

func (c *core) silence(session.Command) error {
	c.mixer.Panic()
	return nil
}

func (c *core) view(cmd session.Command) (result, error) {
	return json.Marshal(c.mixer.View(cmd.Subject))
}

func (c *core) pressNow(cmd session.Command) error {
	return c.press(session.Target{Subject: cmd.Subject, Key: cmd.Arg(0)}, c.frameNow())
}

// press acts on a button that was pressed at a frame.
func (c *core) press(t session.Target, at nodes.Frames) error {
	s := c.doc.Session()
	if d, err := s.Dial(t); err != nil || !d.Button {
		return cmp.Or(err, fmt.Errorf("%s is not a button: use set", s.Name(t)))
	}
	if n := s.Node(t.Subject); n != nil {
		action, _ := n.Kind.Action(t.Key)
		c.mixer.Act(n.ID, action, at)
		return nil
	}
	for _, scene := range s.Scenes {
		if scene.ID == t.Subject {
			return c.cue(scene)
		}
	}
	switch t.Key {
	case "tap":
		return c.tapAt(c.device.Rate.Duration(at))
	case "panic":
		return c.silence(session.Command{})
	}
	return c.mixer.Transport.Ask(map[string]transport.Action{
		"play": transport.TogglePlay, "stop": transport.Stop, "record": transport.ToggleRecord, "rewind": transport.Rewind,
	}[t.Key])
}

func (c *core) cueScene(cmd session.Command) error {
	scene, err := c.doc.Session().Scene(cmd.Arg(0))
	if err != nil {
		return err
	}
	return c.cue(scene)
}

// cue recalls a scene now, or leaves it for the bar.
func (c *core) cue(scene session.Scene) error {
	c.nextScene, c.changed = scene.ID, true
	if head := c.mixer.Status().Head; scene.OnBar && head.Playing {
		return nil
	}
	return c.recall()
}

func (c *core) recall() error {
	id := c.nextScene
	c.nextScene = 0
	for _, scene := range c.doc.Session().Scenes {
		if scene.ID == id {
			c.scene = id
			return c.edit(session.Command{Verb: "scene", Args: []string{scene.Name}})
		}
	}
	return nil
}

// awaitBar recalls a scene shortly before its bar line, and has the mixer hold
// it back, so that its fades end on the line itself.
func (c *core) awaitBar() {
	if c.nextScene == 0 {
		return
	}
	status, rate := c.mixer.Status(), c.device.Rate
	if head := status.Head; head.Playing {
		bar := head.Metre.Bar()
		beats := bar*nodes.Beats(math.Ceil(float64(head.Beat/bar)-1e-9)) - head.Beat
		left := nodes.Frames(math.Round(float64(beats)*head.FramesPerBeat())) - rate.Frames(dsp.FadeTime)
		if left > 2*c.conditions().LiveDelay+rate.Frames(40*time.Millisecond) {
			return
		}
		c.mixer.HoldUntil(status.Frame + left)
	}
	c.complain(c.recall())
}

// listMappings is for people to read; a window has the session.
func (c *core) listMappings() []string {
	s, list := c.doc.Session(), []string{}
	for i, m := range s.Mappings {
		list = append(list, fmt.Sprintf("mapping%d: %s from %s moves %s, %s, %s to %s", i+1, m.Message, cmp.Or(m.Port, session.AllPorts),
			s.Name(m.Target), m.Mode, strconv.FormatFloat(m.Min, 'f', -1, 64), strconv.FormatFloat(m.Max, 'f', -1, 64)))
	}
	return list
}
