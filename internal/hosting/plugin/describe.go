package plugin

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"tutti/internal/hosting/nodehost"
	"tutti/internal/hosting/plugin/native"
	"tutti/nodes"
)

// categories leads from words in a plugin's tags to the node list's own. The
// first that fits is taken.
var categories = [][2]string{
	{"Instruments", "instrument synth sampler"},
	{"Dynamics", "dynamics compressor limiter gate expander envelope deesser transient"},
	{"Time and space", "reverb delay chorus flanger phaser modulat spatial tremolo stereoenh"},
	{"Tone", "eqplugin |eq equalizer filter passplugin comb distortion waveshaper simulator amplifier pitch spectral"},
	{"Sources", "generator oscillator"},
	{"Tools", "analy utility mix converter function tools midi note-effect"},
}

func categoryOf(tags string) string {
	tags = strings.ToLower(tags)
	for _, c := range categories {
		if slices.ContainsFunc(strings.Fields(c[1]), func(word string) bool { return strings.Contains(tags, word) }) {
			return c[0]
		}
	}
	return ""
}

// describe makes a type of what a plugin has said.
func describe(name string, format native.Format, i *native.Instance) (*nodes.Type, error) {
	t := &nodes.Type{
		Name: name, Title: i.Title, Category: categoryOf(i.Tags), Summary: i.Vendor, Format: format.Title(),
		Source: isSource(i), Hears: i.Hears, Speaks: i.Speaks, Swallows: i.Hears && i.Speaks, Window: i.HasEditor,
	}
	if len(i.Audio[native.Side]) > 0 {
		t.Side = nodes.Sidechain
	}
	t.Params = paramsOf(i, format)
	if err := nodehost.Vet(t); err != nil {
		return nil, err
	}
	for _, p := range t.Params {
		if p.Role == nodes.TriggerRole {
			t.Actions = append(t.Actions, nodes.Param{Key: p.Key, Label: p.Label})
		}
	}
	t.Presets = presetsOf(t, i.Presets)
	return t, nil
}

// paramsOf returns parameters that have yet to be vetted.
func paramsOf(i *native.Instance, format native.Format) (params []nodes.Param) {
	seen := map[string]bool{}
	for theirs, from := range i.Params {
		if seen[from.Key] {
			continue
		}
		seen[from.Key] = true
		p := paramOf(from, format)
		if p.Kind <= nodes.Integer {
			p.DefaultText = textOf(i, format, theirs, from.Initial)
		}
		params = append(params, p)
	}
	return params
}

func isSource(i *native.Instance) bool {
	return len(i.Audio[native.Out]) > 0 && (i.Instrument || len(i.Audio[native.In]) == 0)
}

// tidy gives the figure that a person wrote, before it became a 32-bit float.
func tidy(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(min(max(x, -1e30), 1e30), 'g', -1, 32), 64)
	return x
}

// paramOf keys a parameter by what its format holds stable. Where that is a number,
// its name can be typed as well.
func paramOf(from native.Param, format native.Format) nodes.Param {
	p := nodes.Param{Key: from.Key, Label: from.Label, Unit: from.Unit, Kind: from.Kind, Min: tidy(from.Min), Max: tidy(from.Max)}
	p.Group = from.Group
	p.Role = from.Role
	p.Hidden = from.Hidden
	if p.Kind == nodes.File {
		return nodes.Param{Key: p.Key, Label: p.Label, Kind: p.Kind, Group: p.Group, Hidden: p.Hidden}
	}
	if format != native.LV2 {
		p.Alias = strings.Join(strings.FieldsFunc(strings.ToLower(p.Label), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
	}
	if from.Logarithmic {
		p.Taper = nodes.Logarithmic
	}
	for _, c := range from.Choices {
		if p.Kind == nodes.Choice {
			p.Choices = append(p.Choices, c.Label)
			p.Levels = append(p.Levels, tidy(c.Level))
		} else if p.Kind != nodes.Switch && tidy(c.Level) == p.Min && !strings.ContainsAny(c.Label, "0123456789") {
			p.MinLabel = c.Label // An LV2 knob may name some of its points, such as "off".
		}
	}
	// A default outside the range is what the plugin was tried with, so it stays.
	if initial := tidy(from.Initial); p.Kind != nodes.Choice {
		p.Min, p.Max = min(p.Min, p.Max, initial), max(p.Min, p.Max, initial)
	}
	p.Default = valueOf(&p, from.Initial)
	return p
}

// valueOf returns the value that is nearest to one in the plugin's own units.
func valueOf(p *nodes.Param, level float64) nodes.Value {
	level = tidy(level)
	switch p.Kind {
	case nodes.Choice:
		nearest := 0
		for i, l := range p.Levels {
			if math.Abs(l-level) < math.Abs(p.Levels[nearest]-level) {
				nearest = i
			}
		}
		return nodes.Value{Number: float64(nearest)}
	case nodes.Switch:
		level = math.Ceil(min(max(level, 0), 1))
	case nodes.Integer:
		level = math.Round(level)
	default:
	}
	return nodes.Value{Number: min(max(level, p.Min), p.Max) + 0} // The sum turns -0 into 0.
}

// levelOf returns a value in the plugin's own units.
func levelOf(p *nodes.Param, v nodes.Value) float64 {
	if p.Kind == nodes.Choice {
		return p.Levels[min(int(v.Number), len(p.Levels)-1)] // The plugin may just have dropped some choices.
	}
	return v.Number
}
