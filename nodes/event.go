package nodes

// Event is a word on the remote-control channel, from a node to its host.
// The host ignores values that it does not know.
type Event uint32

// Transport events act at the next block boundary. The same one from several
// nodes in one block counts once.
const (
	TogglePlay   Event = 1
	ToggleRecord Event = 2
	Rewind       Event = 3
)

// MaxReport is the greatest latency that an event can carry.
const MaxReport Frames = 1<<24 - 1

const latencyTag = 0xFF

// LatencyReport encodes a node's latency: 516 frames is 516<<8 | 0xFF, or
// 0x000204FF. A node sends one when it is prepared and whenever it changes.
func LatencyReport(frames Frames) Event {
	return Event(min(max(frames, 0), MaxReport))<<8 | latencyTag
}

// Latency decodes a latency report. It returns false for any other event.
func (e Event) Latency() (Frames, bool) { return Frames(e >> 8), e&0xFF == latencyTag }

// Remote is a node's end of the remote-control channel.
type Remote interface {
	// Send never blocks or allocates, and never loses a latency report.
	// Any thread.
	Send(Event)
}
