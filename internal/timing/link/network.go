package link

import "net/netip"

// address is one IPv4 address of one interface. An interface that is made anew
// has another index, and needs new sockets even for the same address.
type address struct {
	ip    netip.Addr
	index int
}

// channel tells an address's sockets apart by what they carry.
type channel int

const (
	discovery channel = iota
	measuring
)

// receiver takes a datagram, which it must not keep.
type receiver func(on channel, from netip.AddrPort, b []byte)

// network is a peer's way to the others.
type network interface {
	// addresses lists those to serve. The caller leaves the list as it is.
	addresses() ([]address, error)
	open(a address, receive receiver) (sockets, error)
	// close is called after all sockets are closed, and returns once no receiver runs.
	close()
}

// sockets are those of one address. No method waits for a receiver.
type sockets interface {
	// endpoint returns where pings reach us.
	endpoint() netip.AddrPort
	// send may lose the datagram, as the network may.
	send(on channel, to netip.AddrPort, b []byte)
	close()
}
