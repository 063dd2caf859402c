package control

import "tutti/nodes"

// Check is one finding about how fit the computer is for playing live.
type Check struct {
	Name  string `json:"name"`
	Found string `json:"found"`
	// Remedy says what the user can do about it. It is empty if all is well.
	Remedy string `json:"remedy,omitempty"`
}

// RoundTrip returns how late a player hears a live channel: the device both ways, and the graph's share.
func (s *State) RoundTrip() nodes.Frames {
	return s.Device.Budget.Latency().RoundTrip() + s.LiveLatency
}
