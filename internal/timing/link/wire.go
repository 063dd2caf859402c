package link

import (
	"bytes"
	"encoding/binary"
	"net/netip"
)

const (
	discoveryMagic = "_asdp_v\x01"
	measureMagic   = "_link_v\x01"

	maxDatagram = 512
	// A pong echoes its ping's entries, so this bounds the pong too.
	maxPingEntries = 32
)

// The kinds of discovery message.
const (
	alive    = 1
	response = 2
	byeBye   = 3
)

// The kinds of measurement message.
const (
	ping = 1
	pong = 2
)

var (
	group = netip.AddrPortFrom(netip.AddrFrom4([4]byte{224, 76, 78, 75}), 20808)
	wire  = binary.BigEndian
)

// id names a peer, or a session after its founder. Read big-endian, ids compare
// as their bytes do.
type id uint64

// header begins a discovery message.
type header struct {
	kind byte
	ttl  byte // seconds
	from id
}

// report is what a peer says of itself in an Alive or a Response.
type report struct {
	line     timeline
	session  id
	request  request
	endpoint netip.AddrPort // where it answers pings; zero if nowhere that we may send to
}

// probe holds the entries of a ping or a pong. One that is absent is zero.
type probe struct {
	session  id
	ghost    micros // the responder's ghost time when it answered
	sent     micros // the pinger's local time
	previous micros // the ghost time in the pong before this ping
}

// parseHeader splits a discovery message into its header and its entries.
func parseHeader(b []byte) (h header, entries []byte, ok bool) {
	b, ok = bytes.CutPrefix(b, []byte(discoveryMagic))
	if !ok || len(b) < 12 || b[0] < alive || b[0] > byeBye || wire.Uint16(b[2:]) != 0 {
		return header{}, nil, false
	}
	return header{b[0], b[1], id(wire.Uint64(b[4:]))}, b[12:], true
}

// parseKind splits a measurement message into its kind and its entries.
func parseKind(b []byte) (kind byte, entries []byte, ok bool) {
	b, ok = bytes.CutPrefix(b, []byte(measureMagic))
	if !ok || len(b) == 0 {
		return 0, nil, false
	}
	return b[0], b[1:], true
}

// entrySize returns the length of a key's value, or 0 for a key to step over.
func entrySize(key []byte) int {
	switch string(key) {
	case "tmln":
		return 24
	case "stst":
		return 17
	case "mep4":
		return 6
	case "mep6":
		return 18
	case "sess", "__gt", "__ht", "_pgt":
		return 8
	}
	return 0
}

// cutEntry takes the first entry off b. A known key's value has its size.
func cutEntry(b []byte) (key, value, rest []byte, ok bool) {
	if len(b) < 8 || uint64(wire.Uint32(b[4:])) > uint64(len(b)-8) {
		return nil, nil, nil, false
	}
	size, want := int(wire.Uint32(b[4:])), entrySize(b[:4])
	return b[:4], b[8 : 8+size], b[8+size:], want == 0 || want == size
}

func parseReport(b []byte) (r report, ok bool) {
	for len(b) > 0 {
		var key, v []byte
		key, v, b, ok = cutEntry(b)
		if !ok {
			return report{}, false
		}
		switch string(key) {
		case "tmln":
			r.line = timeline{micros(wire.Uint64(v)), microbeats(wire.Uint64(v[8:])), micros(wire.Uint64(v[16:]))}
		case "sess":
			r.session = id(wire.Uint64(v))
		case "stst":
			r.request = request{v[0] != 0, microbeats(wire.Uint64(v[1:])), micros(wire.Uint64(v[9:]))}
		case "mep4":
			r.endpoint = netip.AddrPortFrom(netip.AddrFrom4([4]byte(v)), wire.Uint16(v[4:]))
		}
	}
	if r.session == 0 || r.line.perBeat <= 0 ||
		!inRange(r.line.beat) || !inRange(r.line.time) || !inRange(r.request.beat) || !inRange(r.request.made) {
		return report{}, false
	}
	r.line.perBeat = min(max(r.line.perBeat, beatLength(MaxTempo)), beatLength(MinTempo))
	if !unicast(r.endpoint) {
		r.endpoint = netip.AddrPort{}
	}
	return r, true
}

func unicast(to netip.AddrPort) bool {
	a := to.Addr()
	return to.Port() != 0 && (a.IsGlobalUnicast() || a.IsLoopback() || a.IsLinkLocalUnicast())
}

func parseProbe(b []byte) (p probe, ok bool) {
	for len(b) > 0 {
		var key, v []byte
		key, v, b, ok = cutEntry(b)
		if !ok {
			return probe{}, false
		}
		switch string(key) {
		case "sess":
			p.session = id(wire.Uint64(v))
		case "__gt":
			p.ghost = micros(wire.Uint64(v))
		case "__ht":
			p.sent = micros(wire.Uint64(v))
		case "_pgt":
			p.previous = micros(wire.Uint64(v))
		}
	}
	// The pinger checks sent against its own clock, which may read anything.
	return p, inRange(p.ghost) && inRange(p.previous)
}

func appendHeader(b []byte, h header) []byte {
	b = append(append(b, discoveryMagic...), h.kind, h.ttl, 0, 0)
	return wire.AppendUint64(b, uint64(h.from))
}

func appendKey(b []byte, key string) []byte {
	b = append(b, key...)
	return wire.AppendUint32(b, uint32(entrySize(b[len(b)-4:])))
}

func appendWord[T id | micros | microbeats](b []byte, x T) []byte {
	return wire.AppendUint64(b, uint64(x))
}

func appendReport(b []byte, r report) []byte {
	b = appendWord(appendKey(b, "tmln"), r.line.perBeat)
	b = appendWord(appendWord(b, r.line.beat), r.line.time)
	b = appendWord(appendKey(b, "sess"), r.session)
	b = append(appendKey(b, "stst"), 0)
	if r.request.playing {
		b[len(b)-1] = 1
	}
	b = appendWord(appendWord(b, r.request.beat), r.request.made)
	if r.endpoint.IsValid() {
		ip := r.endpoint.Addr().As4()
		b = wire.AppendUint16(append(appendKey(b, "mep4"), ip[:]...), r.endpoint.Port())
	}
	return b
}

func appendPing(b []byte, sent, previous micros) []byte {
	b = append(append(b, measureMagic...), ping)
	b = appendWord(appendKey(b, "__ht"), sent)
	if previous != 0 {
		b = appendWord(appendKey(b, "_pgt"), previous)
	}
	return b
}

func appendPong(b []byte, session id, ghost micros, echo []byte) []byte {
	b = append(append(b, measureMagic...), pong)
	b = appendWord(appendKey(b, "sess"), session)
	b = appendWord(appendKey(b, "__gt"), ghost)
	return append(b, echo...)
}
