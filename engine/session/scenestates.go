package session

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"tutti/internal/hosting/optional"
	"tutti/nodes"
)

// What a scene holds of plugins besides their parameters.

// presetKey, among a node's settings in a scene, names a preset, unless it is a parameter's key.
const presetKey = "preset"

// sceneState is one plugin's state in a scene.
type sceneState struct {
	node    ID
	content *StoredState
	preset  string // the name of the one that was chosen last
	file    string // what a session's file is to name, or "" for nothing
}

type sceneStateFile struct {
	Channel    string `json:"channel"`
	Node       int    `json:"node"`
	File       string `json:"file"`
	LastPreset string `json:"last_preset,omitempty"`
}

// HoldStates completes the edit "store", with the states of the plugins.
func (d *Document) HoldStates(scene string, states map[ID]*StoredState) {
	next := d.now.clone()
	i := slices.IndexFunc(next.Scenes, func(other Scene) bool { return other.Name == scene })
	if i < 0 {
		return
	}
	next.Scenes[i].states = nil
	for _, id := range slices.Sorted(maps.Keys(states)) {
		if n := next.Node(id); n != nil {
			next.Scenes[i].states = append(next.Scenes[i].states, sceneState{node: id, content: states[id], preset: n.Sound.Preset})
		}
	}
	d.amend(&d.now, next)
}

// SceneStates lists all that the scenes hold.
func SceneStates(s *Session) (states []*StoredState) {
	for _, scene := range s.Scenes {
		for _, state := range scene.states {
			states = append(states, state.content)
		}
	}
	return states
}

// StoreSceneStates writes the scenes' states into a folder, and returns a session that names
// those files. For a passing copy it waits for none, and leaves alone those that have a file
// elsewhere. It is not for the control goroutine.
func StoreSceneStates(s *Session, dir string, passing bool) (*Session, error) {
	next := s.clone()
	for i := range next.Scenes {
		states := slices.Clone(next.Scenes[i].states)
		next.Scenes[i].states = states
		for k, state := range states {
			if s.Node(state.node) == nil || passing && !state.content.isFilled() {
				continue
			}
			file, err := state.content.store(dir, passing)
			if err != nil {
				return nil, err
			}
			states[k].file = file
		}
	}
	return next, nil
}

// RelinkStates completes [Document.Relink]. It gives plugins and scenes the states that name the copies.
func (d *Document) RelinkStates(plugins map[ID]*StoredState, scenes map[*StoredState]*StoredState) {
	next := d.now.clone()
	for id, state := range plugins {
		if next.Node(id) != nil {
			ownNode(next, id).Sound.Recall = &Recall{Serial: newID(), State: state}
		}
	}
	for i := range next.Scenes {
		states := slices.Clone(next.Scenes[i].states)
		for k, state := range states {
			states[k].content = cmp.Or(scenes[state.content], state.content)
		}
		next.Scenes[i].states = states
	}
	d.amend(&d.now, next)
}

// recallPresets comes before a scene's values. A preset that a node has already is not loaded again.
func (e *edit) recallPresets(scene Scene) error {
	for _, x := range scene.settings {
		n := e.Node(x.Subject)
		if x.Key != presetKey || n == nil || n.Kind == nil || hasParam(n.Kind, presetKey) {
			continue
		}
		had := n.Sound
		n = ownNode(e.Session, x.Subject)
		if err := n.takeNamedPreset(x.text, e.dir); err != nil {
			return within(e.Name(x.Target), err)
		}
		if n.Sound.Preset == had.Preset {
			n.Sound = had
		}
	}
	return nil
}

func hasParam(t *nodes.Type, key string) bool {
	return slices.ContainsFunc(t.Params, func(p nodes.Param) bool { return p.Key == key })
}

// recallStates comes after a scene's values. A plugin is also told of a scene that holds no state
// for it, if the scene brings a preset or a program that could override those values.
func (e *edit) recallStates(scene Scene, before *Session) {
	for _, c := range before.Channels {
		for _, was := range c.Nodes {
			if !was.IsPlugin() {
				continue
			}
			n, recall := e.Node(was.ID), Recall{Serial: newID(), Hurried: true}
			preset := n.Sound.Preset
			if i := slices.IndexFunc(scene.states, func(s sceneState) bool { return s.node == n.ID }); i >= 0 {
				recall.State = scene.states[i].content
				preset = scene.states[i].preset
			}
			recall.Held = heldBy(scene, n)
			if own := n.Sound.Recall; own != was.Sound.Recall {
				recall.Source = own.Source
				recall.State = nil
				for i, held := range own.Held {
					recall.Held[i] = recall.Held[i] || held
				}
			}
			if recall.State != nil || recall.Source != "" || optional.ChangesProgram(n.Kind.Params, was.Values, n.Values) {
				ownNode(e.Session, n.ID).Sound = Sound{preset, &recall}
			}
		}
	}
}

func heldBy(scene Scene, n *Node) []bool {
	keys := map[string]bool{}
	for _, x := range scene.settings {
		if x.Subject == n.ID {
			keys[x.Key] = true
		}
	}
	held := make([]bool, len(n.Values))
	for i, p := range n.Kind.Params {
		held[i] = keys[p.Key]
	}
	return held
}

// textOf returns a scene's setting as a command would take it.
func (e *edit) textOf(x setting) string {
	if n := e.Node(x.Subject); n != nil && n.IsPlugin() {
		if i, err := n.Kind.Param(x.Key); err == nil {
			return mendChoice(n.Kind, n.Kind.Params[i], x.text)
		}
	}
	return x.text
}

func encodeSceneStates(s *Session, scene Scene, dir string) (files []sceneStateFile) {
	for _, state := range scene.states {
		if c := s.Channel(state.node); c != nil && state.file != "" {
			files = append(files, sceneStateFile{c.Name, c.nodeIndex(state.node) + 1, relative(dir, state.file), state.preset})
		}
	}
	return files
}

func (r reader) readSceneStates(o object, scene *Scene) error {
	return o.each("states", (mostChannels+1)*mostNodes, "", func(item object) error {
		var state sceneState
		var channel, file string
		var place int
		text := func(key string, into *string) field {
			return field{key, jsonText, func(text string) error {
				*into = text
				return nil
			}}
		}
		all := fields{text("channel", &channel), numberField(wholeParam("node", 1, mostNodes), &place), text("file", &file), text("last_preset", &state.preset)}
		if err := item.fill(all); err != nil {
			return err
		}
		c, err := r.named(channel)
		if err == nil {
			state.node, err = c.part(fmt.Sprint(place))
		}
		if err == nil {
			_, err = item.required("file")
		}
		if err != nil {
			return err
		}
		state.file, _ = Find(file, r.dir, r.otherDir) // A recall says so if it is missing.
		state.content = StateInFile(state.file)
		scene.states = append(scene.states, state)
		return nil
	})
}
