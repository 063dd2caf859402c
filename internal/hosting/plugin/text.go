package plugin

import (
	"fmt"
	"strings"

	"tutti/internal/hosting/plugin/native"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// textOf returns the plugin's own text for a value, or "". In VST3 that lacks its unit.
func textOf(i *native.Instance, format native.Format, param int, level float64) string {
	text, unit := suggest.Line(i.Spell(param, level), 40), strings.TrimSpace(i.Params[param].Unit)
	endsInDigit := strings.TrimRight(text, "0123456789") != text
	if format == native.VST3 && endsInDigit && unit != "" {
		return text + " " + unit
	}
	return text
}

// placeOf returns a parameter's index in the first unit, or -1.
func (p *params) placeOf(param int) int {
	if param < 0 || param >= len(p.list) {
		return -1
	}
	return p.theirs[0][param]
}

func (n *node) Spell(params []int, values nodes.Values) ([]string, error) {
	texts := make([]string, len(params))
	return texts, n.onMain(func() error {
		p := n.params
		for i, param := range params {
			if theirs := p.placeOf(param); theirs >= 0 && param < len(values) {
				texts[i] = textOf(n.units[0], p.format, theirs, levelOf(&p.list[param], values[param]))
			}
		}
		return nil
	})
}

func (n *node) Parse(param int, text string) (v nodes.Value, err error) {
	err = n.onMain(func() error {
		p := n.params
		if theirs := p.placeOf(param); theirs >= 0 {
			if level, ok := n.units[0].Parse(theirs, text); ok {
				v = valueOf(&p.list[param], level)
				return nil
			}
		}
		return fmt.Errorf("the plugin cannot read %q", suggest.Clip(text))
	})
	return v, err
}
