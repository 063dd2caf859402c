package plugin

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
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
				if agree(text, n.units[0].Spell(theirs, levelOf(&p.list[param], v))) {
					return nil
				}
			}
		}
		return fmt.Errorf("the plugin cannot read %q", suggest.Clip(text))
	})
	return v, err
}

var figure = regexp.MustCompile(`-?\d*\.?\d+`)

// agree reports whether a plugin has understood what was typed, going by its text for the result.
// Many take any nonsense for 0, and anything out of range for the nearest end.
func agree(typed, result string) bool {
	typed = strings.ToLower(strings.TrimSpace(strings.ReplaceAll(typed, ",", ".")))
	result = strings.ToLower(strings.TrimSpace(strings.ReplaceAll(result, ",", ".")))
	a, b := figure.FindString(typed), figure.FindString(result)
	if a == "" || b == "" {
		return typed != "" && strings.HasPrefix(result, typed)
	}
	wanted, _ := strconv.ParseFloat(a, 64) // The pattern allows only numbers.
	got, _ := strconv.ParseFloat(b, 64)
	_, decimals, _ := strings.Cut(b, ".")
	rounding := math.Pow(10, -float64(len(decimals))) / 2
	// The plugin may answer in another unit, such as 2 kHz for 2000 Hz.
	for _, scale := range []float64{1, 1000, 0.001} {
		if math.Abs(wanted*scale-got) <= 0.01*math.Abs(got)+rounding && (scale == 1 || got != 0) {
			return true
		}
	}
	return false
}
