package midi

// Cable is what a driver with MIDI of its own exchanges in one cycle. The driver
// gives it what has come with [Cable.Receive], and sends the [Cable.Bytes] of Out.
type Cable struct {
	In, Out Buffer
	readers [MostPorts]Reader
	room    Room
}

// NewCable returns an empty cable.
func NewCable() *Cable { return &Cable{In: NewBuffer(), Out: NewBuffer()} }

// Receive takes the bytes that a port has delivered at a frame of the cycle.
func (c *Cable) Receive(port Port, frame int32, data []byte) {
	if e, ok := c.readers[port].Read(data); ok {
		e.Frame = frame
		e.Port = port
		c.In.Add(e)
	}
}

// Bytes returns an event as a port sends it, or nil if it is lost. They last until the next call.
func (c *Cable) Bytes(e Event) []byte { return e.Bytes(&c.room) }
