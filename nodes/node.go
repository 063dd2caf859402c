package nodes

import "tutti/latencycomp"

// Frames counts sample frames.
type Frames = latencycomp.Frames

// Rate is a sample rate in hertz.
type Rate = latencycomp.Rate

// Node processes audio. It may also be an [io.Closer]; Close is called on the
// control thread, after the last Process.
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
	Leader   Leader
	Host     Host
	Desk     Desk
	// State is what a [Keeper] has saved, or nil.
	State []byte
	// Device is the latency to begin with; each block has the current one.
	Device DeviceLatency
	// Offline means that no clock is running, so Process may wait for a disk.
	Offline bool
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
	// InDecibels asks that a gain which has just changed move evenly in decibels, and not in a
	// straight line, because the same edit turns another gain on its path the other way.
	InDecibels bool
	// Settling tells a compressor, or a node like one, that a scene is turning its input up.
	// It should follow at once, since that is no attack of the player's.
	Settling bool

	// MIDI is what has come down the chain, in order, if the type [Type.Hears].
	// It goes on down by itself, as late as the node's audio. Every note that is
	// struck gets its note-off, whatever is unplugged, moved or removed.
	MIDI []MIDI
	// Emitted is where [Block.Emit] puts messages.
	Emitted []MIDI
	// SysEx is the system exclusive messages among those, if the type also has [Type.SysEx].
	// EmittedSysEx is where [Block.EmitSysEx] puts them.
	SysEx        []SysEx
	EmittedSysEx *SysExBuffer

	// Sync is the transport at the first frame entering the node. Behind L
	// frames of latency it is the transport of L frames ago, like the audio.
	Sync Sync
	// Now is the transport with no such shift: what an event would act on.
	Now Sync

	// HostTime is when the first frame that the node puts out reaches the
	// host's output buffer. It never goes back.
	HostTime latencycomp.HostTime
	Device   DeviceLatency

	// Frame is the engine's count, which never stops, at the first frame. Clock
	// converts that count to host time, and tells what can still be made to sound.
	Frame Frames
	Clock latencycomp.Clock
	// Lag is how far the audio trails Sync if somebody played it in, following
	// what they heard: the round trip. For the host's own sources it is 0.
	Lag Frames

	// Due is when the host needs the block back. A node that hands its work to
	// another process waits until then, and if it must, leaves Audio as it was
	// and sets Missed. The host then plays the dry signal, at the node's latency.
	Due    latencycomp.HostTime
	Missed bool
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
