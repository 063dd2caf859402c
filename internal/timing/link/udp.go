package link

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"time"

	"tutti/internal/platform/hostclock"
)

const (
	// A send waits only when an interface is stuck, and the setters wait with it.
	sendTimeout = 20 * time.Millisecond
	floodPause  = 10 * time.Millisecond
)

// udp is the real network.
type udp struct {
	watch   watch
	listed  []address // nil if it has to be listed again
	readers sync.WaitGroup
}

func newUDP() *udp { return &udp{watch: newWatch()} }

func (u *udp) addresses() (_ []address, err error) {
	if u.watch.changed() || u.listed == nil {
		u.listed, err = listAddresses()
	}
	return u.listed, err
}

func listAddresses() (list []address, err error) {
	interfaces, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	list = []address{}
	for _, i := range interfaces {
		// Linux carries multicast on loopback, though its flags do not say so.
		if i.Flags&net.FlagRunning == 0 || i.Flags&(net.FlagMulticast|net.FlagLoopback) == 0 {
			continue
		}
		addrs, err := i.Addrs()
		if err != nil {
			return nil, err
		}
		for _, a := range addrs {
			if prefix, ok := a.(*net.IPNet); ok && prefix.IP.To4() != nil {
				list = append(list, address{netip.AddrFrom4([4]byte(prefix.IP.To4())), i.Index})
			}
		}
	}
	return list, nil
}

func (u *udp) open(a address, receive receiver) (sockets, error) {
	s := &udpSockets{}
	if err := s.open(a.ip); err != nil {
		s.close()
		return nil, fmt.Errorf("%v: %w", a.ip, err)
	}
	u.readers.Go(func() { read(s.listener, discovery, receive) })
	u.readers.Go(func() { read(s.senders[discovery], discovery, receive) })
	u.readers.Go(func() { read(s.senders[measuring], measuring, receive) })
	return s, nil
}

func (u *udp) close() {
	u.readers.Wait()
	u.watch.close()
}

func read(conn *net.UDPConn, on channel, receive receiver) {
	var reads budget
	b := make([]byte, maxDatagram+1) // The extra byte shows up one that is too long.
	for {
		n, from, err := conn.ReadFromUDPAddrPort(b)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil {
			receive(on, from, b[:n])
		}
		if !reads.spend(micros(hostclock.Now()/1000), readRate) {
			time.Sleep(floodPause)
		}
	}
}

// udpSockets are the group's listener, and a socket for each channel that sends
// and takes the answers.
type udpSockets struct {
	listener *net.UDPConn
	senders  [2]*net.UDPConn
	pingable netip.AddrPort
}

func (s *udpSockets) open(ip netip.Addr) (err error) {
	// For a group's address, Go binds to every address and shares the port.
	s.listener, err = net.ListenUDP("udp4", net.UDPAddrFromAddrPort(group))
	if err != nil {
		return err
	}
	for on := range s.senders {
		s.senders[on], err = net.ListenUDP("udp4", &net.UDPAddr{IP: ip.AsSlice()})
		if err != nil {
			return err
		}
	}
	s.pingable = netip.AddrPortFrom(ip, uint16(s.senders[measuring].LocalAddr().(*net.UDPAddr).Port))

	// Programs on one computer meet on loopback alone. Windows takes that option
	// from the receiving socket, and the others from the sending one.
	loop := 0
	if ip.IsLoopback() {
		loop = 1
	}
	return errors.Join(
		configure(s.listener, func(fd handle) error {
			membership := &syscall.IPMreq{Multiaddr: group.Addr().As4(), Interface: ip.As4()}
			return errors.Join(hearOnlyJoined(fd),
				syscall.SetsockoptInt(fd, syscall.IPPROTO_IP, syscall.IP_MULTICAST_LOOP, loop),
				syscall.SetsockoptIPMreq(fd, syscall.IPPROTO_IP, syscall.IP_ADD_MEMBERSHIP, membership))
		}),
		configure(s.senders[discovery], func(fd handle) error {
			return errors.Join(
				syscall.SetsockoptInt(fd, syscall.IPPROTO_IP, syscall.IP_MULTICAST_LOOP, loop),
				syscall.SetsockoptInet4Addr(fd, syscall.IPPROTO_IP, syscall.IP_MULTICAST_IF, ip.As4()))
		}))
}

func configure(conn *net.UDPConn, set func(fd handle) error) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var failure error
	err = raw.Control(func(fd uintptr) { failure = set(handle(fd)) })
	return errors.Join(err, failure)
}

func (s *udpSockets) endpoint() netip.AddrPort { return s.pingable }

func (s *udpSockets) send(on channel, to netip.AddrPort, b []byte) {
	_ = s.senders[on].SetWriteDeadline(time.Now().Add(sendTimeout))
	_, _ = s.senders[on].WriteToUDPAddrPort(b, to)
}

func (s *udpSockets) close() {
	for _, conn := range []*net.UDPConn{s.listener, s.senders[discovery], s.senders[measuring]} {
		if conn != nil {
			_ = conn.Close()
		}
	}
}
