package plugin

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"tutti/internal/hosting/plugin/native"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// presetsOf lists a plugin's presets by bank, and within that by name. Programs come first, in
// the plugin's own order, since a program change counts on that.
func presetsOf(t *nodes.Type, found []native.Preset) (presets []nodes.Preset) {
	index := indexOf(t.Params)
	for _, from := range found {
		preset := nodes.Preset{Name: suggest.Line(from.Name, 200), Bank: suggest.Line(from.Bank, 80), Source: from.Source}
		preset.Values = map[string]string{}
		for key, level := range from.Values {
			if at := index.find(key); at >= 0 && t.Params[at].Role != nodes.TriggerRole {
				p := &t.Params[at]
				preset.Values[p.Key] = p.Format(valueOf(p, level))
			}
		}
		presets = append(presets, preset)
	}
	slices.SortStableFunc(presets, func(a, b nodes.Preset) int {
		switch aIs, bIs := a.Source == native.ProgramSource, b.Source == native.ProgramSource; {
		case aIs && bIs:
			return 0
		case aIs:
			return -1
		case bIs:
			return 1
		}
		return cmp.Or(strings.Compare(a.Bank, b.Bank), strings.Compare(a.Name, b.Name), strings.Compare(a.Source, b.Source))
	})
	nameApart(presets)
	return presets
}

// nameApart gives each preset a name of its own, since a command has only that to go by.
// The first keeps its name, and the others get their bank or a number after it.
func nameApart(presets []nodes.Preset) {
	taken := map[string]bool{}
	for i := range presets {
		p := &presets[i]
		base := cmp.Or(p.Name, "Preset")
		name := base
		if taken[strings.ToLower(name)] && p.Bank != "" {
			name = fmt.Sprintf("%s (%s)", base, p.Bank)
		}
		for n := 2; taken[strings.ToLower(name)]; n++ {
			name = fmt.Sprintf("%s (%d)", base, n)
		}
		taken[strings.ToLower(name)] = true
		p.Name = name
	}
}
