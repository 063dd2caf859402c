package control

// Preset is a line of the answer to the presets command.
type Preset struct {
	Name string `json:"name"`
	Bank string `json:"bank,omitempty"`
	// User means that the user has saved it, and may delete it.
	User bool `json:"user,omitempty"`
}
