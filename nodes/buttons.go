package nodes

// A node that tells a tap from a hold has two more [Type.Actions] beside a button's own, whose
// keys are that button's with these endings. A footswitch that is mapped to the button then
// presses those two, and a window shows neither.
const (
	ButtonDown = "_down"
	ButtonUp   = "_up"
)
