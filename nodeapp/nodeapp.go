// Package nodeapp makes a node into a program of its own.
//
//	func main() { nodeapp.Main(&myType) }
//
// While Tutti runs, the program appears in its node list, and can be put on a
// channel. It then gets the same blocks as a built-in node, with no added latency.
// While Tutti does not run, it plays through the audio device, on a transport of
// its own. Package [tutti/nodeapp/window] adds a window.
//
// The program takes these flags, beside any that it defines with package flag:
//
//	-socket PATH    where the host listens, if not in the usual place
//	-backend NAME   the audio back end to play on alone
//	-listen         alone, feed an effect from the device's inputs
//	-link           use Ableton Link whenever there is no host to follow
//	-host-sync=false  follow Link even while there is one
package nodeapp

import (
	"tutti/nodeapp/internal/app"
	"tutti/nodes"
)

// Main serves a type until the program is interrupted, and then exits.
func Main(t *nodes.Type) {
	a := app.New(t)
	a.Exit(a.Run())
}
