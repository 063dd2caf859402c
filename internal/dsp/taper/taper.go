// Package taper maps a parameter to the travel of a control, on the screen or
// on a MIDI controller.
package taper

import (
	"math"
	"strconv"

	"tutti/nodes"
)

// faderLaw pairs decibels with a share of a fader's travel.
var faderLaw = [...][2]float64{
	{-144, 0}, {-60, 0.06}, {-48, 0.13}, {-36, 0.24}, {-24, 0.38}, {-12, 0.56}, {-6, 0.67}, {0, 0.78}, {6, 0.87}, {12, 0.93}, {24, 1},
}

// alongLaw reads the law from one of its two columns to the other.
func alongLaw(x float64, from int) float64 {
	i := 1
	for i < len(faderLaw)-1 && x > faderLaw[i][from] {
		i++
	}
	a, b := faderLaw[i-1], faderLaw[i]
	return a[1-from] + (b[1-from]-a[1-from])*clamp((x-a[from])/(b[from]-a[from]))
}

// OnFader returns how far up a fader or a meter a level lies.
func OnFader(db float64) float64 { return alongLaw(db, 0) }

func clamp(x float64) float64 { return min(max(x, 0), 1) }

// Travel returns how far along its control a value lies, from 0 to 1.
func Travel(p nodes.Param, x float64) float64 {
	share := clamp((x - p.Min) / (p.Max - p.Min))
	switch p.Taper {
	case nodes.Logarithmic:
		return clamp(math.Log(max(x, p.Min)/p.Min) / math.Log(p.Max/p.Min))
	case nodes.FineLow:
		return math.Cbrt(share)
	case nodes.FineHigh:
		return clamp(alongLaw(x, 0) / alongLaw(p.Max, 0))
	default:
		return share
	}
}

// ValueAt undoes Travel, and rounds to a figure that a person would type.
func ValueAt(p nodes.Param, travel float64) float64 { return valueAt(p, travel, 0) }

// FineValueAt keeps two more decimal places, for a control with 14 bits.
func FineValueAt(p nodes.Param, travel float64) float64 { return valueAt(p, travel, 2) }

func valueAt(p nodes.Param, travel float64, morePlaces int) float64 {
	travel = clamp(travel)
	x := p.Min + travel*(p.Max-p.Min)
	switch p.Taper {
	case nodes.Logarithmic:
		x = p.Min * math.Pow(p.Max/p.Min, travel)
	case nodes.FineLow:
		x = p.Min + travel*travel*travel*(p.Max-p.Min)
	case nodes.FineHigh:
		x = alongLaw(travel*alongLaw(p.Max, 0), 1)
	case nodes.Linear:
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', Decimals(p, x)+morePlaces, 64), 64)
	return min(max(x, p.Min), p.Max) + 0 // The sum turns -0 into 0.
}

// Decimals returns how many decimal places of a value are worth showing.
func Decimals(p nodes.Param, x float64) int {
	switch span := p.Max - p.Min; {
	case p.Kind == nodes.Number && p.Taper == nodes.Logarithmic && x > 0 && x < 0.1:
		return 1 - int(math.Floor(math.Log10(x)))
	case p.Kind == nodes.Number && span > 0 && span <= 0.5:
		return 2 - int(math.Floor(math.Log10(span)))
	case p.Kind == nodes.Integer, p.Unit == "%" && span >= 50, p.Unit != "dB" && math.Abs(x) >= 100:
		return 0
	case p.Unit == "dB", math.Abs(x) >= 10:
		return 1
	}
	return 2
}
