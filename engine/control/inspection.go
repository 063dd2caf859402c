package control

// Inspection is what the inspect command prints for each file that import would play.
type Inspection struct {
	Path string `json:"path"`
	// Rate and Channels are an audio file's, and Beats is its length if it is a loop.
	Rate     int `json:"rate,omitempty"`
	Channels int `json:"channels,omitempty"`
	Beats    int `json:"beats,omitempty"`
	// Tempo is the one that a MIDI file starts with.
	Tempo float64 `json:"tempo,omitempty"`
}
