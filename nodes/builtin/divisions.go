package builtin

// Note lengths for whatever follows the tempo: "." is dotted, "t" a triplet.
var (
	divisionNames = []string{"1/32", "1/16t", "1/16", "1/8t", "1/16.", "1/8", "1/4t", "1/8.", "1/4", "1/4.", "1/2", "1/1"}
	divisionBeats = []float64{0.125, 1.0 / 6, 0.25, 1.0 / 3, 0.375, 0.5, 2.0 / 3, 0.75, 1, 1.5, 2, 4}
)

// The places of some lengths in those lists.
const (
	sixteenth    = 2
	eighth       = 5
	dottedEighth = 7
)
