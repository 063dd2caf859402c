// Package backend is the contract between package driver and its back ends.
package backend

import (
	"math"

	"tutti/engine/control"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
)

// Callback fills n frames of each output. The time is the first frame's. The
// inputs may be shared with other programs. The cable is nil unless the device
// carries MIDI. Audio thread.
type Callback func(in, out [][]float32, n int, at latencycomp.HostTime, cable *midi.Cable)

// Device is an open device. Its methods are for the control thread, and only
// Start and Close may take long.
type Device interface {
	// Info may change while the device runs. It does not allocate.
	Info() control.Device
	Start(Callback) error
	// Publish tells the device how its ports are used, and the latency between.
	Publish(ports.Uses)
	// MIDI returns the ports that travel with the audio, or nil.
	MIDI() midi.System
	Xruns() int
	// Lost reports whether the device has said that it is gone. Many only fall
	// silent, so the caller has to watch the callback too.
	Lost() bool
	Close()
}

// Rescale returns how many frames at one rate last as long as f frames at another.
func Rescale(f latencycomp.Frames, from, to latencycomp.Rate) latencycomp.Frames {
	return latencycomp.Frames(math.Round(float64(f) * float64(to) / float64(from)))
}
