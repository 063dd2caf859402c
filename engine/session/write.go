package session

import (
	"encoding/json"
	"reflect"
	"slices"

	"tutti/nodes"
)

// These are the file's keys, in the order that they are written.
type (
	sessionFile struct {
		Version       int             `json:"version"`
		Tempo         nodes.Tempo     `json:"tempo"`
		Metre         nodes.Metre     `json:"metre"`
		CountIn       int             `json:"count_in,omitempty"`
		TakeFormat    string          `json:"take_format,omitempty"`
		ScenePrograms json.RawMessage `json:"scene_programs,omitempty"`
		Channels      []channelFile   `json:"channels"`
		Scenes        []sceneFile     `json:"scenes,omitempty"`
		Mappings      []mappingFile   `json:"mappings,omitempty"`
		timelineFile
	}
	channelFile struct {
		Name        string     `json:"name"`
		GainDB      float64    `json:"gain_db,omitempty"`
		Pan         float64    `json:"pan,omitempty"`
		Mute        bool       `json:"mute,omitempty"`
		Solo        bool       `json:"solo,omitempty"`
		Live        bool       `json:"live,omitempty"`
		Record      bool       `json:"record,omitempty"`
		Output      string     `json:"output,omitempty"`
		Device      string     `json:"device,omitempty"`
		MIDIIn      []string   `json:"midi_in,omitempty"`
		MIDIChannel int        `json:"midi_channel,omitempty"`
		KeyLow      int        `json:"key_low,omitempty"`
		KeyHigh     *int       `json:"key_high,omitempty"`
		Transpose   int        `json:"transpose,omitempty"`
		Closed      bool       `json:"closed,omitempty"`
		MIDITo      []string   `json:"midi_to,omitempty"`
		MIDIOut     []string   `json:"midi_out,omitempty"`
		Nodes       []nodeFile `json:"nodes,omitempty"`
		Sends       []sendFile `json:"sends,omitempty"`
	}
	nodeFile struct {
		Type       string                     `json:"type"`
		Params     map[string]json.RawMessage `json:"params,omitempty"`
		State      string                     `json:"state,omitempty"`
		Bypass     bool                       `json:"bypass,omitempty"`
		Sidechain  string                     `json:"sidechain,omitempty"`
		Latency    *nodes.Frames              `json:"latency,omitempty"`
		Isolate    *bool                      `json:"isolate,omitempty"`
		LastPreset string                     `json:"last_preset,omitempty"`
		Plugin     *pluginFile                `json:"plugin,omitempty"`
	}
	sendFile struct {
		To     string  `json:"to"`
		GainDB float64 `json:"gain_db,omitempty"`
		Pre    bool    `json:"pre,omitempty"`
	}
)

// Encode returns the text of a session file that is to live in dir.
func (s *Session) Encode(dir string) ([]byte, error) {
	names := map[ID]string{}
	for _, c := range s.Channels {
		names[c.ID] = c.Name
	}
	file := sessionFile{Version: version, Tempo: s.Tempo, Metre: s.Metre, CountIn: s.CountIn, Channels: []channelFile{}}
	file.TakeFormat = s.TakeFormat.written()
	file.timelineFile = s.Timeline.encode(s.Scenes)
	file.ScenePrograms = s.ScenePrograms.encode()
	for _, c := range s.Channels {
		f := c.encode(names, absolute(dir))
		if !reflect.DeepEqual(f, channelFile{Name: Master}) {
			file.Channels = append(file.Channels, f)
		}
	}
	for _, scene := range s.Scenes {
		file.Scenes = append(file.Scenes, s.encodeScene(scene, absolute(dir)))
	}
	for _, m := range s.Mappings {
		file.Mappings = append(file.Mappings, s.encodeMapping(m))
	}
	return marshal(file, "  ")
}

func (c *Channel) encode(names map[ID]string, dir string) channelFile {
	f := channelFile{
		Name: c.Name, GainDB: c.GainDB, Pan: c.Pan, Mute: c.Mute, Solo: c.Solo, Live: c.Live, Record: c.Record,
		MIDIIn: slices.Concat(c.MIDI.In), MIDIChannel: c.MIDI.Channel, KeyLow: c.MIDI.Low, Transpose: c.MIDI.Transpose, MIDIOut: slices.Concat(c.MIDI.Out),
		Closed: c.MIDI.Closed,
	}
	if c.MIDI.High != highestKey {
		f.KeyHigh = &c.MIDI.High
	}
	for _, to := range c.MIDI.To {
		f.MIDITo = append(f.MIDITo, names[to])
	}
	if output := names[c.Output]; output != Master {
		f.Output = output
	}
	if c.Name != Master || c.Device != firstPair {
		f.Device = c.Device
	}
	for _, n := range c.Nodes {
		f.Nodes = append(f.Nodes, nodeFile{
			Type: n.Type, Params: n.paramsFor(dir), State: n.stateFor(dir), Bypass: n.Bypass,
			Sidechain: names[n.Sidechain], Latency: n.Latency, Isolate: n.Isolate,
			LastPreset: n.Sound.Preset, Plugin: n.encodePlugin(),
		})
	}
	for _, send := range c.Sends {
		f.Sends = append(f.Sends, sendFile{names[send.To], send.GainDB, send.Pre})
	}
	return f
}
