// Package pipewire is the PipeWire back end, on Linux. Tutti is one node of the server's graph, and
// runs inside its cycle, so it adds no block. The library is loaded at run time.
package pipewire

// Name is what a user chooses this back end by.
const Name = "pipewire"
