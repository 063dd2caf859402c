// Package identity is what this process calls itself, to JACK and to MIDI systems.
package identity

// Name may be changed before any device opens, as a node app does.
var Name = "Tutti"
