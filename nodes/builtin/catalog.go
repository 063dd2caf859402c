// Package builtin holds the nodes that come with Tutti. A small node is one file here,
// and a larger one has a package under internal/.
//
// For each node, a block of constants numbers the parameters, and a
// [nodes.Type] describes them under the same numbers.
package builtin

import (
	"time"

	"tutti/nodes"
	"tutti/nodes/builtin/internal/drums"
	"tutti/nodes/builtin/internal/looper"
	"tutti/nodes/builtin/internal/player"
	"tutti/nodes/builtin/internal/synth"
)

// Catalog returns the built-in types, in the order of the node list.
func Catalog() nodes.Catalog {
	return nodes.Catalog{
		&inputType, &player.Type, &drums.Type, &synth.Type, &midiPlayerType, &looper.Type, &clickType,
		&arpeggiatorType, &chordType, &midiFilterType, &midiMonitorType,
		&eqType, &filterType, &driveType, &spectralType,
		&compressorType, &gateType, &limiterType,
		&chorusType, &tremoloType, &delayType, &reverbType,
		&utilityType, &tunerType, &insertType, &latencyType, &remoteType,
	}
}

// How long a node has to be silent before the host may stop calling it. The brief time
// suits a filter, and the long one whatever has an echo or an envelope to run out.
const (
	briefRest = 250 * time.Millisecond
	longRest  = 12 * time.Second
)
