package widgets

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"tutti/internal/dsp/taper"
	"tutti/nodes"
)

// Spell writes a value with its unit, for a display.
func Spell(p nodes.Param, x float64) string {
	switch {
	case p.MinLabel != "" && x == p.Min:
		return p.MinLabel
	case p.Unit == "Hz" && x >= 1000:
		return fmt.Sprintf("%.3g kHz", x/1000)
	case p.Unit == "ms" && math.Abs(x) >= 1000:
		return fmt.Sprintf("%.3g s", x/1000)
	}
	text := strconv.FormatFloat(x, 'f', taper.Decimals(p, x), 64)
	if p.Unit == "dB" && x > 0 {
		text = "+" + text
	}
	if p.Unit == "%" || strings.HasPrefix(p.Unit, ":") {
		return text + p.Unit
	}
	return strings.TrimSpace(text + " " + p.Unit)
}
