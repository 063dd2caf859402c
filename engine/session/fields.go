package session

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"tutti/internal/dsp"
	"tutti/internal/media/ports"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// The ranges of the mixer's own controls.
var (
	gainParam = nodes.Param{
		Key: "gain_db", Label: "Level", Unit: "dB", Min: dsp.Silence, Max: 24, MinLabel: "-inf", Taper: nodes.FineHigh,
	}
	panParam     = nodes.Param{Key: "pan", Label: "Pan", Min: -1, Max: 1}
	tempoParam   = nodes.Param{Key: "tempo", Label: "Tempo", Unit: "BPM", Min: 10, Max: 999, Default: nodes.Value{Number: 120}}
	countInParam = nodes.Param{Key: "count_in", Label: "Count-in", Kind: nodes.Integer, Unit: "bars", Max: 16}
	latencyParam = nodes.Param{Key: "latency", Kind: nodes.Integer, Unit: "frames", Max: float64(nodes.MaxReport)}

	midiChannelParam = wholeParam("midi_channel", 0, 16)
	transposeParam   = wholeParam("transpose", -highestKey, highestKey)
	keyLowParam      = wholeParam("key_low", 0, highestKey)
	keyHighParam     = wholeParam("key_high", 0, highestKey)
)

// Control describes the mixer's "gain_db", "pan", "tempo", "count_in", "midi_channel",
// "transpose", "key_low" or "key_high". Any other key gets a switch.
func Control(key string) nodes.Param {
	for _, p := range []nodes.Param{gainParam, panParam, tempoParam, countInParam, midiChannelParam, transposeParam, keyLowParam, keyHighParam} {
		if p.Key == key {
			return p
		}
	}
	return nodes.Param{Key: key, Kind: nodes.Switch, Max: 1}
}

// field is one setting. A file and a set command both go through it, so they
// accept the same values.
type field struct {
	key  string
	kind jsonKind // what a file must hold
	set  func(text string) error
}

type fields []field

func (all fields) find(key string, others ...string) (field, error) {
	if i := slices.IndexFunc(all, func(f field) bool { return f.key == key }); i >= 0 {
		return all[i], nil
	}
	for _, f := range all {
		others = append(others, f.key)
	}
	return field{}, suggest.Unknown("key", key, others)
}

func (all fields) set(key, text string) error {
	f, err := all.find(key)
	if err != nil {
		return err
	}
	return within(key, f.set(text))
}

// within puts a place in front of an error. Nil stays nil.
func within(place string, err error) error {
	if err == nil || place == "" {
		return err
	}
	return fmt.Errorf("%s: %w", place, err)
}

func numberField[T ~float64 | ~int](p nodes.Param, dst *T) field {
	return field{p.Key, jsonNumber, func(text string) error {
		v, err := p.Parse(text)
		*dst = T(v.Number)
		return err
	}}
}

func switchField(key string, dst *bool) field {
	return field{key, jsonSwitch, func(text string) error {
		v, err := nodes.Param{Kind: nodes.Switch}.Parse(text)
		*dst = v.Number != 0
		return err
	}}
}

func (s *Session) fields() fields {
	return append(fields{
		numberField(tempoParam, &s.Tempo),
		{"metre", jsonText, func(text string) error { return s.Metre.UnmarshalText([]byte(text)) }},
		numberField(countInParam, &s.CountIn),
		takeFormatField(&s.TakeFormat),
		s.ScenePrograms.field(),
	}, s.Timeline.fields()...)
}

func (s *Session) channelFields(c *Channel) fields {
	return fields{
		{"name", jsonText, func(text string) error { return s.rename(c, text) }},
		numberField(gainParam, &c.GainDB), numberField(panParam, &c.Pan),
		switchField("mute", &c.Mute), switchField("solo", &c.Solo),
		switchField("live", &c.Live), switchField("record", &c.Record),
		{"output", jsonText, func(text string) error {
			c.Device = ""
			return s.link(&c.Output, text)
		}},
		{"device", jsonPorts, func(text string) error {
			pair, err := ports.Parse(text)
			c.Output, c.Device = 0, pair.String()
			return err
		}},
		namesField("midi_in", &c.MIDI.In), namesField("midi_out", &c.MIDI.Out),
		numberField(midiChannelParam, &c.MIDI.Channel), numberField(transposeParam, &c.MIDI.Transpose),
		numberField(keyLowParam, &c.MIDI.Low), numberField(keyHighParam, &c.MIDI.High),
		switchField("closed", &c.MIDI.Closed),
		{"midi_to", jsonNames, func(text string) (err error) {
			names := splitNames(text)
			c.MIDI.To = make([]ID, len(names))
			for i, name := range names {
				err = cmp.Or(err, s.link(&c.MIDI.To[i], name))
			}
			return err
		}},
	}
}

func wholeParam(key string, least, most float64) nodes.Param {
	return nodes.Param{Key: key, Kind: nodes.Integer, Min: least, Max: most}
}

// Names writes a list of ports or channels as a command takes it.
func Names(names []string) string { return string(jsonOf(names)) }

// splitNames reads one name, "none", or a JSON list of names.
func splitNames(text string) (names []string) {
	if json.Unmarshal([]byte(text), &names) != nil && text != "" && text != "none" {
		names = []string{text}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

const mostPorts = 32

func namesField(key string, dst *[]string) field {
	return field{key, jsonNames, func(text string) error {
		*dst = splitNames(text)
		if len(*dst) > mostPorts {
			return fmt.Errorf("more than the limit of %d ports", mostPorts)
		}
		return nil
	}}
}

func (s *Session) rename(c *Channel, name string) error {
	taken := slices.ContainsFunc(s.Channels, func(other *Channel) bool { return other.Name == name })
	switch {
	case strings.TrimSpace(name) == "":
		return errors.New("a channel needs a name")
	case name == c.Name:
	case c.Name == Master:
		return errors.New("the Master channel keeps its name")
	case len(name) > longestName:
		return fmt.Errorf("the name is longer than the limit of %d bytes", longestName)
	case taken:
		return fmt.Errorf("another channel is named %s", quote(name))
	}
	c.Name = name
	return nil
}

func (s *Session) sendFields(send *Send) fields {
	return fields{
		{"to", jsonText, func(text string) error { return s.link(&send.To, text) }},
		numberField(gainParam, &send.GainDB), switchField("pre", &send.Pre),
	}
}

// nodeFields are the settings that every node has.
func (s *Session) nodeFields(n *Node) fields {
	return fields{
		switchField("bypass", &n.Bypass),
		{"isolate", jsonSwitch, func(text string) error {
			if text == "auto" {
				n.Isolate = nil
				return nil
			}
			n.Isolate = new(bool)
			return switchField("", n.Isolate).set(text)
		}},
		{"latency", jsonNumber, func(text string) error {
			if text == "auto" {
				n.Latency = nil
				return nil
			}
			v, err := latencyParam.Parse(text)
			n.Latency = new(nodes.Frames(v.Number))
			return err
		}},
		{"sidechain", jsonText, func(text string) error {
			if _, err := s.named(text); err != nil && (text == "" || text == "none") {
				n.Sidechain = 0
				return nil
			}
			if n.ours() && n.found.Side != nodes.Sidechain {
				return fmt.Errorf("%s takes no sidechain", n.Type)
			}
			return s.link(&n.Sidechain, text)
		}},
	}
}
