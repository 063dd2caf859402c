package builtin

import (
	"tutti/internal/dsp"
	"tutti/nodes"
)

// ramps readies each ramp for the rate.
func ramps(rate nodes.Rate, all ...*dsp.Ramp) {
	for _, r := range all {
		*r = dsp.NewRamp(rate)
	}
}
