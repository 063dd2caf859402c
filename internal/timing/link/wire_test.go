package link

import (
	"bytes"
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"
)

// These are spelled out from the protocol's tables, and not by our encoder.
const (
	aliveHeader  = "_asdp_v\x01" + "\x01\x05\x00\x00" + "DRUMMER1"
	tmlnEntry    = "tmln\x00\x00\x00\x18" + "\x00\x00\x00\x00\x00\x07\xa1\x20" + "\xff\xff\xff\xff\xff\xff\xff\xfe" + "\x00\x00\x00\x00\x00\x00\x01\x00"
	sessEntry    = "sess\x00\x00\x00\x08" + "FOUNDER1"
	ststEntry    = "stst\x00\x00\x00\x11" + "\x01" + "\x00\x00\x00\x00\x00\x00\x00\x03" + "\x00\x00\x00\x00\x00\x00\x00\x04"
	mep4Entry    = "mep4\x00\x00\x00\x06" + "\x0a\x01\x00\x02" + "\x9c\x41"
	aep4Entry    = "aep4\x00\x00\x00\x06" + "\x0a\x01\x00\x02" + "\x00\x09"
	aliveEntries = tmlnEntry + sessEntry + ststEntry + mep4Entry

	htEntry     = "__ht\x00\x00\x00\x08" + "\x00\x00\x00\x00\x00\x00\x00\x05"
	pgtEntry    = "_pgt\x00\x00\x00\x08" + "\x00\x00\x00\x00\x00\x00\x00\x06"
	gtEntry     = "__gt\x00\x00\x00\x08" + "\x00\x00\x00\x00\x00\x00\x00\x07"
	firstPing   = "_link_v\x01\x01" + htEntry
	laterPing   = firstPing + pgtEntry
	laterPong   = "_link_v\x01\x02" + sessEntry + gtEntry + htEntry + pgtEntry
	byeByeBytes = "_asdp_v\x01" + "\x03\x00\x00\x00" + "DRUMMER1"

	drummer id = 0x4452554d4d455231
	founder id = 0x464f554e44455231
)

var spelled = report{timeline{500000, -2, 256}, founder, request{true, 3, 4}, netip.MustParseAddrPort("10.1.0.2:40001")}

func TestMessagesHaveTheProtocolsBytes(t *testing.T) {
	for _, c := range []struct {
		got  []byte
		want string
		size int
	}{
		{appendReport(appendHeader(nil, header{alive, 5, drummer}), spelled), aliveHeader + aliveEntries, 107},
		{appendHeader(nil, header{byeBye, 0, drummer}), byeByeBytes, 20},
		{appendPing(nil, 5, 0), firstPing, 25},
		{appendPing(nil, 5, 6), laterPing, 41},
		{appendPong(nil, founder, 7, []byte(htEntry+pgtEntry)), laterPong, 73},
	} {
		if string(c.got) != c.want || len(c.got) != c.size {
			t.Errorf("got  %q\nwant %q, of %d bytes", c.got, c.want, c.size)
		}
	}
	if p, ok := parseProbe([]byte(laterPong[9:])); !ok || p != (probe{founder, 7, 5, 6}) {
		t.Errorf("the pong reads as %+v, %v", p, ok)
	}
}

func TestReportsAreReadInEveryFormAllowed(t *testing.T) {
	for name, entries := range map[string]string{
		"usual":         aliveEntries,
		"another order": mep4Entry + ststEntry + sessEntry + tmlnEntry,
		"unknown keys":  aep4Entry + aliveEntries + "news\x00\x00\x00\x00",
		"repeated key":  "sess\x00\x00\x00\x08SOMEBODY" + aliveEntries,
	} {
		if r, ok := parseReport([]byte(entries)); !ok || r != spelled {
			t.Errorf("%s: got %+v, %v", name, r, ok)
		}
	}
	if r, ok := parseReport([]byte(tmlnEntry + sessEntry)); !ok || r != (report{line: spelled.line, session: founder}) {
		t.Errorf("absent entries: got %+v, %v", r, ok)
	}
}

func changed(change func(*report)) []byte {
	r := spelled
	change(&r)
	return appendReport(nil, r)
}

var malformedReports = map[string]string{
	"empty":           "",
	"no timeline":     sessEntry + mep4Entry,
	"no session":      tmlnEntry + mep4Entry,
	"short header":    aliveEntries + "news\x00",
	"short value":     aliveEntries[:len(aliveEntries)-1],
	"endless value":   aliveEntries + "news\xff\xff\xff\xff",
	"wrong length":    aliveEntries + "sess\x00\x00\x00\x04ABCD",
	"no tempo":        string(changed(func(r *report) { r.line.perBeat = 0 })),
	"negative tempo":  string(changed(func(r *report) { r.line.perBeat = -1 })),
	"endless beat":    string(changed(func(r *report) { r.line.beat = math.MaxInt64 })),
	"endless time":    string(changed(func(r *report) { r.line.time = math.MinInt64 })),
	"endless start":   string(changed(func(r *report) { r.request.beat = math.MinInt64 })),
	"endless request": string(changed(func(r *report) { r.request.made = math.MaxInt64 })),
}

func TestMalformedMessagesAreDropped(t *testing.T) {
	b := newBand(t, 1)
	p, other := b.join(Config{Tempo: 120}), b.puppet()
	whole := aliveHeader + aliveEntries
	messages := map[string]string{
		"another version": strings.Replace(whole, "v\x01", "v1", 1),
		"another kind":    strings.Replace(whole, "\x01\x05", "\x04\x05", 1),
		"another group":   strings.Replace(whole, "\x05\x00\x00", "\x05\x00\x01", 1),
		"half a header":   whole[:19],
		"too long":        whole + "news\x00\x00\x02\x00" + strings.Repeat("x", 512),
	}
	for name, entries := range malformedReports {
		messages[name] = aliveHeader + entries
	}
	noticed := func(message string) bool {
		other.send(discovery, group, []byte(message))
		b.Advance(ms)
		return len(p.node.members) > 0 || len(other.got(discoveryMagic, response)) > 0
	}
	for name, message := range messages {
		if noticed(message) {
			t.Fatalf("%s: it was taken or answered", name)
		}
	}
	if !noticed(whole) {
		t.Error("the whole message was dropped too")
	}
}

func TestReceivedValuesAreMadeSafe(t *testing.T) {
	for sent, want := range map[micros]micros{1: 60060, math.MaxInt64: 3000000} {
		if r, _ := parseReport(changed(func(r *report) { r.line.perBeat = sent })); r.line.perBeat != want {
			t.Errorf("a beat of %d µs reads as %d, want %d", sent, r.line.perBeat, want)
		}
	}
	for _, to := range []string{"224.76.78.75:20808", "255.255.255.255:9", "0.0.0.0:9", "10.1.0.2:0"} {
		if r, ok := parseReport(changed(func(r *report) { r.endpoint = netip.MustParseAddrPort(to) })); !ok || r.endpoint.IsValid() {
			t.Errorf("the endpoint %s reads as %v, %v", to, r.endpoint, ok)
		}
	}
}

// FuzzDatagram checks that what parses survives a round trip, and that a peer
// which hears it twice, once as from its own session, keeps a usable grid.
func FuzzDatagram(f *testing.F) {
	for _, seed := range []string{aliveHeader + aliveEntries + aep4Entry, byeByeBytes, firstPing, laterPing, laterPong} {
		f.Add([]byte(seed))
	}
	for _, entries := range malformedReports {
		f.Add([]byte(aliveHeader + entries))
	}
	f.Add(append([]byte(aliveHeader), changed(func(r *report) {
		r.line, r.request = timeline{1, farthest, -farthest}, request{true, -farthest, farthest}
	})...))
	f.Fuzz(func(t *testing.T, data []byte) {
		if h, entries, ok := parseHeader(data); ok {
			if again := appendHeader(nil, h); !bytes.HasPrefix(data, again) {
				t.Fatalf("the header comes back as %q", again)
			}
			if r, ok := parseReport(entries); ok {
				if again, ok := parseReport(appendReport(nil, r)); !ok || again != r {
					t.Fatalf("%+v comes back as %+v, %v", r, again, ok)
				}
			}
		}

		b := newBand(t, 1)
		p, other := b.join(Config{Tempo: 120, StartStopSync: true}), b.puppet()
		other.say(alive, 1, at100(founder)) // A measurement is under way, and takes pongs.
		ownSession := bytes.ReplaceAll(data, []byte("FOUNDER1"), appendWord(nil, p.node.session))
		for _, message := range [][]byte{data, ownSession} {
			b.Advance(ms)
			other.send(discovery, group, message)
			other.send(measuring, p.node.gateways[0].sockets.endpoint(), message)
		}
		for range 2 {
			b.Advance(4 * time.Second)
			p.SetTempo(90, b.Now())
			if s := p.State(); !near(s.Tempo, 90) || !(s.BeatAt(b.Now().Add(time.Second)) > s.BeatAt(b.Now())) {
				t.Fatalf("the grid is left as %+v", s)
			}
		}
		for _, h := range other.heard {
			if len(h.data) > 107 {
				t.Fatalf("it drew a message of %d bytes", len(h.data))
			}
		}
	})
}
