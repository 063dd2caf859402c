package perform

import "tutti/engine/session"

// An ordinary knob never sends a value twice running, and an endless encoder does so all the
// time. Its values also stay within a few steps of standing still, which tells its kind.
const (
	fastestTurn   = 15 // steps in one message
	repeatsNeeded = 2
	// mostChanges is how often the value may change before those repeats have come.
	mostChanges = 6
)

// encoderModes is in the order of likelihood, for as long as only one direction has been seen.
var encoderModes = [...]session.Mode{session.Relative, session.Relative64, session.RelativeSigned}

// encoderGuess works out from a controller's values whether it is an encoder, and of which kind.
type encoderGuess struct {
	last            byte
	values, repeats int
	ruledOut        [len(encoderModes)]bool
}

func (g *encoderGuess) add(value byte) {
	repeated := g.values > 0 && value == g.last
	// One click each way is proof enough. Read as a knob, it would throw the value across its range.
	turnedBack := g.values > 0 && min(value, g.last) == 1 && (max(value, g.last) == 127 || max(value, g.last) == 65)
	g.last = value
	g.values++
	isKnob := g.repeats < repeatsNeeded && g.values-g.repeats > mostChanges
	oneStep := false
	for i, mode := range encoderModes {
		steps, _ := encoderSteps(mode, value)
		size := max(steps, -steps)
		oneStep = oneStep || size == 1
		if isKnob || size > fastestTurn {
			g.ruledOut[i] = true
		}
	}
	if repeated && oneStep {
		g.repeats++
	}
	if turnedBack {
		g.repeats = max(g.repeats, repeatsNeeded)
	}
}

// mode returns the likeliest kind of encoder that could have sent all the values, once there
// is good reason to think that one has.
func (g *encoderGuess) mode() (session.Mode, bool) {
	for i, mode := range encoderModes {
		if !g.ruledOut[i] {
			return mode, g.repeats >= repeatsNeeded
		}
	}
	return session.Absolute, false
}
