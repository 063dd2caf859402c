package perform

import (
	"math"

	"tutti/engine/session"
	"tutti/internal/dsp/taper"
	"tutti/nodes"
)

// takeoverNear is how close a control must come to a value to take it over.
const takeoverNear = 2.5 / 127

// knob is what is remembered of one mapping's control.
type knob struct {
	mapping  session.Mapping
	position float64 // where the control stands, from 0 to 1, or NaN if that is not known
	// gave is the value that the control gave last, or NaN if it has yet to take over. If the
	// target has another value now, somebody else has moved it.
	gave    float64
	pending bool // that value has yet to be set
	// travel is the position that stands for the target's value, unrounded.
	travel float64
}

func newKnob(m session.Mapping) *knob {
	return &knob{mapping: m, position: math.NaN(), gave: math.NaN()}
}

// turn takes a reading, and leaves any new value pending.
func (k *knob) turn(d session.Dial, r reading) {
	if !k.pending && k.gave != d.Value {
		k.letGo(d)
	}
	if travel, moves := k.travelAfter(d, r); moves {
		k.travel = travel
		k.gave = k.valueAt(d, travel, r.fine)
		k.pending = true
	}
	if r.steps == 0 {
		k.position = r.position
	}
}

// letGo arms the takeover. A control that had the value has to meet it anew, and a jump from
// where it stood then does not count as passing it.
func (k *knob) letGo(d session.Dial) {
	if !math.IsNaN(k.gave) {
		k.position = math.NaN()
	}
	k.gave = math.NaN()
	k.travel = 0
	if low, high := k.ends(d); low != high {
		share := (taper.Travel(d.Param, d.Value) - low) / (high - low)
		k.travel = k.mapping.Curve.Position(min(max(share, 0), 1))
	}
}

// ends returns where the mapping's range begins and ends, along the target's own taper.
func (k *knob) ends(d session.Dial) (low, high float64) {
	return taper.Travel(d.Param, k.mapping.Min), taper.Travel(d.Param, k.mapping.Max)
}

func (k *knob) valueAt(d session.Dial, travel float64, fine bool) float64 {
	low, high := k.ends(d)
	place := low + k.mapping.Curve.Share(travel)*(high-low)
	switch {
	case d.Kind != nodes.Number:
		return math.Round(taper.ValueAt(d.Param, place))
	case fine:
		return taper.FineValueAt(d.Param, place)
	default:
		return taper.ValueAt(d.Param, place)
	}
}

// travelAfter returns the position that a reading moves the target to, if it does.
func (k *knob) travelAfter(d session.Dial, r reading) (travel float64, moves bool) {
	mode := k.mapping.Mode
	steps, isEncoder := encoderSteps(mode, r.data)
	if r.steps != 0 {
		steps = r.steps
	}
	switch {
	case mode == session.Toggle:
		return 1 - math.Round(k.travel), r.down()
	case mode == session.Latching:
		return 1 - math.Round(k.travel), true
	case isEncoder || r.steps != 0:
		return min(max(k.travel+float64(steps)/127, 0), 1), true
	case mode == session.Momentary:
		return math.Round(r.position), true
	}
	near := math.Abs(r.position-k.travel) <= takeoverNear
	passed := (k.position-k.travel)*(r.position-k.travel) <= 0
	return r.position, near || passed || !math.IsNaN(k.gave) || d.Kind == nodes.Switch
}
