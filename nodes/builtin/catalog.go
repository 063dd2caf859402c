// Package builtin holds the nodes that come with Tutti, one to a file.
//
// In each file, a block of constants numbers the parameters, and a
// [nodes.Type] describes them under the same numbers.
package builtin

import (
	"time"

	"tutti/nodes"
)

// Catalog returns the built-in types, in the order of the node list.
func Catalog() nodes.Catalog {
	return nodes.Catalog{
		&inputType, &playerType, &drumsType, &synthType, &midiPlayerType, &looperType, &clickType,
		&eqType, &filterType, &driveType, &spectralType,
		&compressorType, &gateType, &limiterType,
		&chorusType, &tremoloType, &delayType, &reverbType,
		&utilityType, &tunerType, &insertType, &latencyType, &remoteType,
	}
}

// The categories of the node list.
const (
	sources  = "Sources"
	tone     = "Tone"
	dynamics = "Dynamics"
	motion   = "Time and space"
	tools    = "Tools"
)

// How long a node has to be silent before it may rest: a filter, and whatever has an
// echo or an envelope that must first run out.
const (
	briefRest = 250 * time.Millisecond
	longRest  = 12 * time.Second
)
