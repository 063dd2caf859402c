package midi

// VirtualName is the name of the [Virtual] port.
const VirtualName = "virtual"

// System is a place where MIDI ports are found: JACK, or the system's own.
type System interface {
	// Plugs lists the ports that are there now.
	Plugs() []Plug
	// Open connects to a port, whose messages are to bear the given number.
	Open(Plug, Port) (Connection, error)
}

// Plug is a port of a system.
type Plug struct {
	// Name stays the same when the device is plugged in again; Address may not.
	Name, Address string
	// Alias is another name by which a session may know it.
	Alias  string
	Output bool
	// Hardware is false for another program's port, which is opened only if a
	// session names it.
	Hardware bool
}

// Connection is an open port. One that is an output and does not travel with
// the audio is also a [Sender].
type Connection interface {
	// Alive is false once the other end is known to have gone.
	Alive() bool
	Close()
}

// Sender sends a message at once.
type Sender interface{ Send([]byte) error }
