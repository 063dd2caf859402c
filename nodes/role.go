package nodes

// Role is a special meaning that a parameter may have.
type Role uint8

const (
	// NoRole is an ordinary parameter.
	NoRole Role = iota
	// TriggerRole is a parameter that acts once when it leaves its default, and is then back
	// there. Its type has an action with the same key, which is shown in its place.
	TriggerRole
	// EnableRole is a plugin's own switch that turns it on.
	EnableRole
	// BypassRole is a plugin's own switch that turns it off.
	BypassRole
	// ProgramRole chooses a program, which sets other parameters.
	ProgramRole
)
