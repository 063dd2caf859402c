package session

import "math"

// Curve is how a control's travel is spread over a mapping's range. It comes on top of the
// target's own taper. The zero value is [Linear].
type Curve string

// The curves.
const (
	Linear Curve = "linear"
	// Exponential starts slowly: half the travel gives a quarter of the range.
	Exponential Curve = "exponential"
	// Logarithmic starts fast: half the travel gives three quarters of the range.
	Logarithmic Curve = "logarithmic"
	// SCurve is slow at both ends.
	SCurve Curve = "s-curve"
)

// Curves returns the names of the curves.
func Curves() []string {
	return []string{string(Linear), string(Exponential), string(Logarithmic), string(SCurve)}
}

// Share returns how far through the range a position of the control lies. Both run from 0 to 1.
func (c Curve) Share(position float64) float64 {
	switch c {
	case Exponential:
		return position * position
	case Logarithmic:
		return 1 - (1-position)*(1-position)
	case SCurve:
		return (1 - math.Cos(math.Pi*position)) / 2
	default:
		return position
	}
}

// Position undoes Share.
func (c Curve) Position(share float64) float64 {
	switch c {
	case Exponential:
		return math.Sqrt(share)
	case Logarithmic:
		return 1 - math.Sqrt(1-share)
	case SCurve:
		return math.Acos(1-2*share) / math.Pi
	default:
		return share
	}
}
