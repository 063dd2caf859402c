package session

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// mostScenes is as many as program changes can reach.
const mostScenes = 128

// Scene is a snapshot of how a session sounds: levels, pans, mutes, solos,
// bypasses, parameters and the notes that each channel takes, and the states of
// plugins. It holds no routes, files or ports, so recalling it makes no node afresh.
type Scene struct {
	ID    ID
	Name  string
	OnBar bool // a recall waits for the next bar line

	settings []setting
	states   []sceneState
}

type setting struct {
	Target
	text string
}

func (s *Session) sceneIndex(id ID) int {
	return slices.IndexFunc(s.Scenes, func(scene Scene) bool { return scene.ID == id })
}

// Scene finds a scene by its name or, failing that, its number from 1.
func (s *Session) Scene(name string) (Scene, error) {
	names := make([]string, len(s.Scenes))
	for i, scene := range s.Scenes {
		names[i] = scene.Name
	}
	i := slices.Index(names, name)
	if n, err := strconv.Atoi(name); i < 0 && err == nil && n <= len(names) {
		i = n - 1
	}
	if i < 0 {
		return Scene{}, suggest.Unknown("scene", name, names)
	}
	return s.Scenes[i], nil
}

func (s *Session) sceneFields(scene *Scene) fields {
	return fields{switchField("on_bar", &scene.OnBar), {"name", jsonText, func(name string) error {
		if strings.TrimSpace(name) == "" || len(name) > longestName {
			return fmt.Errorf("a scene needs a name, of up to %d bytes", longestName)
		}
		if slices.ContainsFunc(s.Scenes, func(other Scene) bool { return other.Name == name && other.ID != scene.ID }) {
			return fmt.Errorf("another scene is named %s", quote(name))
		}
		scene.Name = name
		return nil
	}}}
}

// snapshot lists the settings as they are.
func (s *Session) snapshot() (all []setting) {
	for _, c := range s.Channels {
		alone := Session{Channels: []*Channel{c}} // With one channel in it, no look-up has to search them all.
		for _, id := range c.subjects() {
			sound, _ := alone.controls(id)
			for _, key := range slices.Sorted(maps.Keys(sound)) {
				all = append(all, setting{Target{id, key}, Control(key).Format(nodes.Value{Number: sound[key]})})
			}
		}
		for _, n := range c.Nodes {
			for i, v := range n.Values {
				if p := n.Kind.Params[i]; p.Kind <= nodes.Choice || p.Kind == nodes.Steps {
					all = append(all, setting{Target{n.ID, p.Key}, p.Format(v)})
				}
			}
		}
	}
	return all
}

// idleMIDI returns a test for the MIDI settings of channels that have nothing to do with MIDI.
// A scene leaves those out.
func (s *Session) idleMIDI() func(setting) bool {
	idle := map[ID]bool{}
	for _, c := range s.Channels {
		hears := slices.ContainsFunc(c.Nodes, func(n *Node) bool { return n.Kind == nil || n.Kind.Hears })
		idle[c.ID] = !hears && len(c.MIDI.In)+len(c.MIDI.To)+len(c.MIDI.Out) == 0
	}
	keys := MIDI{}.controls()
	return func(x setting) bool {
		_, isMIDI := keys[x.Key]
		return isMIDI && idle[x.Subject]
	}
}

// store makes a scene, or replaces what one of that name holds.
func (e *edit) store() error {
	i := slices.IndexFunc(e.Scenes, func(scene Scene) bool { return scene.Name == e.cmd.Arg(0) })
	if i < 0 {
		i = len(e.Scenes)
		if i == mostScenes {
			return fmt.Errorf("more than the limit of %d scenes", mostScenes)
		}
		e.Scenes = append(e.Scenes, Scene{ID: newID()})
	}
	e.Scenes[i].settings = slices.DeleteFunc(e.snapshot(), e.idleMIDI())
	e.Scenes[i].states = nil
	return e.sceneFields(&e.Scenes[i]).set("name", e.cmd.Arg(0))
}

// recall leaves alone whatever has been added since the scene was stored.
func (e *edit) recall() error {
	scene, err := e.Scene(e.cmd.Arg(0))
	if err != nil {
		return err
	}
	before := e.clone()
	if err := e.recallPresets(scene); err != nil {
		return err
	}
	now := map[Target]string{}
	for _, x := range e.snapshot() {
		now[x.Target] = x.text
	}
	for _, x := range scene.settings {
		if text, known := now[x.Target]; known && text != x.text {
			one := edit{e.Session, Command{Subject: x.Subject, Args: []string{x.Key, e.textOf(x)}}, e.library, e.dir, e.own(e.Channel(x.Subject))}
			if err := one.set(); err != nil {
				return within(e.Name(x.Target), err)
			}
		}
	}
	e.recallStates(scene, before)
	return nil
}

type sceneFile struct {
	Name     string                                `json:"name"`
	OnBar    bool                                  `json:"on_bar,omitempty"`
	Channels map[string]map[string]json.RawMessage `json:"channels"`
	States   []sceneStateFile                      `json:"states,omitempty"`
}

func (s *Session) encodeScene(scene Scene, dir string) sceneFile {
	f := sceneFile{scene.Name, scene.OnBar, map[string]map[string]json.RawMessage{}, encodeSceneStates(s, scene, dir)}
	for _, x := range scene.settings {
		channel, rest := s.split(x.Target)
		if f.Channels[channel] == nil {
			f.Channels[channel] = map[string]json.RawMessage{}
		}
		value := json.RawMessage(x.text)
		if _, err := strconv.ParseFloat(x.text, 64); x.text != "true" && x.text != "false" && (err != nil || !json.Valid(value)) {
			value = jsonOf(x.text)
		}
		f.Channels[channel][rest] = value
	}
	return f
}

func (r reader) readScene(o object) error {
	scene := Scene{ID: newID()}
	if err := o.fill(r.sceneFields(&scene), "channels", "states"); err != nil {
		return err
	}
	if err := r.readSceneStates(o, &scene); err != nil {
		return err
	}
	if _, err := o.required("name"); err != nil || o["channels"] == nil {
		r.Scenes = append(r.Scenes, scene)
		return err
	}
	channels, err := readObject(o["channels"], false)
	for _, name := range slices.Sorted(maps.Keys(channels)) {
		settings, err := readObject(channels[name], false)
		for _, rest := range slices.Sorted(maps.Keys(settings)) {
			var x setting
			x, err = r.readSetting(name, rest, settings[rest])
			if err != nil {
				err = within(suggest.Clip(rest), err)
				break
			}
			scene.settings = append(scene.settings, x)
		}
		if err != nil {
			return within("channel "+quote(name), err)
		}
	}
	r.Scenes = append(r.Scenes, scene)
	return within("channels", err)
}

func (r reader) readSetting(channel, rest string, raw json.RawMessage) (x setting, err error) {
	x.Target, err = r.join(channel, rest)
	if err != nil {
		return x, err
	}
	x.text, err = jsonValue.text(raw)
	if err != nil {
		return x, err
	}
	p := Control(x.Key)
	sound, _ := r.controls(x.Subject)
	if _, ours := sound[x.Key]; !ours {
		n := r.Node(x.Subject)
		if n == nil {
			return x, errors.New("a scene cannot hold that")
		}
		if !n.ours() {
			return x, nil // It is kept, and judged when it is recalled.
		}
		if x.Key == presetKey && !hasParam(n.Kind, presetKey) {
			_, err := FindPreset(n.Kind.Presets, x.text)
			return x, err
		}
		i, err := n.Kind.Param(x.Key)
		if err != nil {
			return x, err
		}
		p = n.Kind.Params[i]
	}
	_, err = p.Parse(x.text)
	return x, err
}
