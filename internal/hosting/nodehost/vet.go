package nodehost

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

const (
	mostParams  = 1 << 14
	mostActions = 64
)

// hostKeys are the settings that every node has. A parameter of that name gets
// an underscore after it.
var hostKeys = []string{"bypass", "isolate", "latency", "sidechain"}

// Vet makes a type that another program has described safe to host. It mends
// what it can, since many a plugin's default lies outside its own range.
func Vet(t *nodes.Type) error {
	if t.Name == "" || len(t.Name) > 1024 || strings.ContainsFunc(t.Name, unicode.IsControl) {
		return errors.New("it has no usable name")
	}
	if len(t.Params) > mostParams || len(t.Actions) > mostActions {
		return fmt.Errorf("it has more than the limit of %d parameters or %d actions", mostParams, mostActions)
	}
	t.Title = suggest.Line(cmp.Or(t.Title, t.Name), 80)
	t.Category = suggest.Line(t.Category, 40)
	t.Summary = clip(t.Summary)
	t.StateSuffix = ".state"
	t.Apart = true
	taken := map[string]bool{}
	for _, params := range [][]nodes.Param{t.Params, t.Actions} {
		for i := range params {
			if err := vetParam(&params[i], taken); err != nil {
				return fmt.Errorf("its parameter %q %w", suggest.Clip(params[i].Key), err)
			}
		}
	}
	for i := range t.Params {
		if p := &t.Params[i]; p.Alias != "" && taken[p.Alias] {
			p.Alias = ""
		} else {
			taken[p.Alias] = true
		}
	}
	if t.Side > nodes.DeviceLoop || t.Side >= nodes.DeviceInput && t.Find(nodes.Inputs) < 0 || t.Side == nodes.DeviceLoop && t.Find(nodes.Outputs) < 0 {
		return errors.New("its side input has no parameter for its ports")
	}
	if d := t.Display; d == nodes.ShowBands || d == nodes.ShowSteps && t.Find(nodes.Steps) < 0 || d == nodes.ShowWaveform && t.Find(nodes.File) < 0 {
		t.Display = nodes.NoDisplay
	}
	return nil
}

func vetParam(p *nodes.Param, taken map[string]bool) error {
	if slices.Contains(hostKeys, p.Key) {
		p.Key, p.Alias = p.Key+"_", p.Key
	} else if slices.Contains(hostKeys, p.Alias) && p.Key != p.Alias+"_" {
		p.Alias += "_"
	}
	if p.Key == "" || taken[p.Key] || strings.ContainsFunc(p.Key, func(r rune) bool { return r == '/' || unicode.IsSpace(r) }) {
		return errors.New("needs a key of its own, with no space or slash")
	}
	taken[p.Key] = true
	p.Label = suggest.Line(cmp.Or(p.Label, p.Key), 80)
	p.Unit = suggest.Line(p.Unit, 16)
	p.Group = suggest.Line(p.Group, 80)
	p.DefaultText = suggest.Line(p.DefaultText, 80)
	switch {
	case p.Kind > nodes.Outputs:
		return errors.New("is of an unknown kind")
	case p.Kind > nodes.Choice && !p.Holds(p.Default):
		return errors.New("has a default that it cannot hold")
	case p.Kind > nodes.Choice:
		return nil
	case p.Kind == nodes.Choice && len(p.Choices) == 0:
		return errors.New("has no choices")
	case p.Kind == nodes.Choice:
		vetChoices(p)
	case p.Kind == nodes.Switch:
		p.Min, p.Max = 0, 1
	}
	p.Min, p.Max = min(p.Min, p.Max), max(p.Min, p.Max)
	if p.Kind == nodes.Integer {
		p.Min, p.Max = math.Ceil(p.Min), max(math.Ceil(p.Min), math.Floor(p.Max))
	}
	if p.Min == p.Max && p.Kind != nodes.Choice {
		p.Max++
	}
	p.Default.Number = min(max(p.Default.Number, p.Min), p.Max)
	if p.Kind != nodes.Number {
		p.Default.Number = math.Round(p.Default.Number)
	}
	if p.Taper == nodes.Logarithmic && p.Min <= 0 {
		p.Taper = nodes.FineLow
	}
	return nil
}

// vetChoices numbers choices that have the same name, since a session holds only the name.
func vetChoices(p *nodes.Param) {
	seen := map[string]bool{}
	for i, choice := range p.Choices {
		choice = suggest.Line(choice, 80)
		for choice == "" || seen[strings.ToLower(choice)] {
			choice = strings.TrimSpace(fmt.Sprintf("%s (%d)", choice, i+1))
		}
		p.Choices[i] = choice
		seen[strings.ToLower(choice)] = true
	}
	p.Min, p.Max = 0, float64(len(p.Choices)-1)
	if len(p.Levels) != len(p.Choices) {
		p.Levels = nil
	}
}
