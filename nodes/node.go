package nodes

import "tutti/latencycomp"

// Frames counts sample frames.
type Frames = latencycomp.Frames

// Rate is a sample rate in hertz.
type Rate = latencycomp.Rate

// Node processes audio. It may also be an [Updater], a [Meter], a [Warner] or
// an [io.Closer]; Close is called on the control thread, after the last Process.
type Node interface {
	// Prepare allocates all that Process needs, and reports the node's latency
	// if it has any. It is called once: for another sample rate or another
	// file, the host makes another node. Control thread.
	Prepare(Setup) error

	// Process changes b.Audio in place. A source adds to it. The node must not
	// keep b. Audio thread.
	Process(b *Block)
}

// Setup is what stays the same for a node's whole life, and its first values.
type Setup struct {
	Rate     Rate
	MaxBlock int
	Values   Values
	Remote   Remote
	// Device is the latency to begin with; each block has the current one.
	Device DeviceLatency
	// Offline means that no clock is running, so Process may wait for a disk.
	Offline bool
}

// Updater is a node whose memory or latency depends on its parameters.
type Updater interface {
	// Update announces values before any block carries them, the first ones
	// included. A latency reported here takes effect in the same block as the
	// values do. Control thread.
	Update(Values)
}

// Meter is a node with a reading to show; its type's [Display] says of what.
type Meter interface {
	// Reading must not allocate. Control thread.
	Reading() float32
}

// Warner is a node that can work with a fault, such as a damaged file.
type Warner interface {
	// Warning returns the fault in a musician's words, or "". It is polled,
	// so it must not allocate. Control thread.
	Warning() string
}

// Block is one stretch of audio, of any length up to [Setup.MaxBlock]. The host
// cuts blocks where the transport changes, so Sync holds for the whole of one.
type Block struct {
	Audio [2][]float32
	// Side is the side input, aligned with Audio; see [Side]. Its slices are
	// nil while nothing is connected.
	Side [2][]float32
	// Send goes to the ports named by a [DeviceLoop] node's [Outputs]
	// parameter. It starts out silent.
	Send   [2][]float32
	Values Values

	// Sync is the transport at the first frame entering the node. Behind L
	// frames of latency it is the transport of L frames ago, like the audio.
	Sync Sync
	// Now is the transport with no such shift: what an event would act on.
	Now Sync

	// HostTime is when the first frame that the node puts out reaches the
	// host's output buffer. It never goes back.
	HostTime latencycomp.HostTime
	Device   DeviceLatency
}

// DeviceLatency is how late the device is, converters included.
type DeviceLatency struct {
	Input Frames `json:"input"`
	// Output, added to [Block.HostTime], gives the time a frame is heard.
	Output Frames `json:"output"`
}

// RoundTrip returns the time from an output buffer back to an input buffer.
func (d DeviceLatency) RoundTrip() Frames { return d.Input + d.Output }

// Len returns the number of frames in the block.
func (b *Block) Len() int { return len(b.Audio[0]) }
