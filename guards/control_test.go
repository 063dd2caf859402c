package guards

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"io"
	"math"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	. "tutti/internal/testkit"
)

// The client here speaks in raw lines and frames. It must not use engine/control, which
// would change along with the engine.

// requests edit the demo's values and its structure, by words and by ID.
var requests = []string{
	`{"words":["status"]}`,
	`{"words":["set","Drums/gain_db","-7"]}`,
	`{"command":{"Verb":"set","Subject":3,"Args":["pan","0.5"],"Gesture":9}}`,
	`{"words":["set","Drums/2/b2_db","4"]}`,
	`{"words":["set","Drums/2/bypass","on"]}`,
	`{"words":["set","Crush/1/lookahead_ms","2"]}`,
	`{"words":["add","Reverb","limiter"]}`,
	`{"words":["remove","Input"]}`,
	`{"words":["undo"]}`,
	`{"words":["tempo","90"]}`,
	`{"words":["latency"]}`,
	`{"words":["set","Drums/pan","3"]}`,
}

// exchange is a request, its reply, and the state that a watcher is left with.
type exchange struct{ Request, Reply, State json.RawMessage }

type connection struct {
	t    *testing.T
	conn net.Conn
	in   *bufio.Reader
}

func dial(t *testing.T, home string) *connection {
	conn, err := net.Dial("unix", socketIn(home))
	OK(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return &connection{t, conn, bufio.NewReader(conn)}
}

// send also sets the time after which a test that has failed stops waiting.
func (c *connection) send(line string) {
	OK(c.t, c.conn.SetDeadline(time.Now().Add(time.Minute)))
	_, err := io.WriteString(c.conn, line+"\n")
	OK(c.t, err)
}

func (c *connection) ask(line string) string {
	c.send(line)
	reply, err := c.in.ReadString('\n')
	OK(c.t, err)
	return reply
}

// next returns the body of the next frame of a kind. A frame is its kind, a 32-bit length,
// and that many bytes.
func (c *connection) next(kind byte) ([]byte, error) {
	for {
		var head [5]byte
		if _, err := io.ReadFull(c.in, head[:]); err != nil {
			return nil, err
		}
		body := make([]byte, binary.LittleEndian.Uint32(head[1:]))
		if _, err := io.ReadFull(c.in, body); err != nil || head[0] == kind {
			return body, err
		}
	}
}

func watch(t *testing.T, home string) *connection {
	c := dial(t, home)
	c.send(`{"watch":true}`)
	return c
}

// startDemo returns the home of an engine that has a session open.
func startDemo(t *testing.T, session string) (home string) {
	home = Home(t)
	tutti.startEngine(t, "--backend", "null", File(t, home, "demo.json", session))
	return home
}

func freezeControl(t *testing.T, r release) {
	home := startDemo(t, read(t, *sourceFlag+"/assets/demo.json"))
	client := dial(t, home)
	anonymous := func(text string) json.RawMessage { return []byte(strings.ReplaceAll(text, home, "~")) }
	var exchanges []exchange
	for _, request := range requests {
		reply := client.ask(request)
		time.Sleep(time.Second) // A new latency reaches the state a moment after the reply.
		state, err := watch(t, home).next('S')
		OK(t, err)
		exchanges = append(exchanges, exchange{[]byte(request), anonymous(reply), anonymous(string(state))})
	}
	storeLines(t, r, "control.json", exchanges)
}

// awaitState reads states until one has all that the release's had. Each one on the way
// must be whole too, since a released client replaces all that it knows with it.
func (c *connection) awaitState(want exchange) {
	fault := "no state has come"
	for fault != "" {
		state, err := c.next('S')
		if err != nil {
			c.t.Fatalf("after %s: %s (%v)", want.Request, fault, err)
		}
		keys := decode[map[string]json.RawMessage](c.t, string(state))
		for key := range decode[map[string]json.RawMessage](c.t, string(want.State)) {
			if keys[key] == nil || key == "Session" && string(keys[key]) == "null" {
				c.t.Fatalf("after %s, a state lacks %s: %s", want.Request, key, state)
			}
		}
		fault = coverFault(c.t, string(want.State), string(state))
	}
}

func TestAReleasedClientGetsItsRepliesAndWholeStates(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		home := startDemo(t, read(t, r.path("templates/demo.json")))
		client, watcher := dial(t, home), watch(t, home)
		var last exchange
		for _, e := range decode[[]exchange](t, read(t, r.path("control.json"))) {
			wantCovered(t, string(e.Reply), client.ask(string(e.Request)))
			if last.State == nil || coverFault(t, string(last.State), string(e.State)) != "" {
				watcher.awaitState(e)
			}
			last = e
		}
		watch(t, home).awaitState(last) // One that comes late is told everything at once.

		client.ask(`{"words":["play"]}`)
		watcher.awaitDemoPulse()
		client.ask(`{"words":["quit"]}`)
		if _, err := watcher.next('E'); err != nil {
			t.Errorf("the engine has ended without a goodbye: %v", err)
		}
	})
}

// awaitDemoPulse reads pulses until one shows the drums playing. A pulse is 14 floats, and
// then an ID and two values for each meter.
func (c *connection) awaitDemoPulse() {
	const words, meterWords, drums = 14, 3, 2
	for {
		body, err := c.next('P')
		OK(c.t, err)
		pulse := make([]float64, len(body)/8)
		_, err = binary.Decode(body, binary.LittleEndian, pulse)
		if err != nil || len(pulse) < words || (len(pulse)-words)%meterWords != 0 {
			c.t.Fatalf("a pulse has %d bytes", len(body))
		}
		for meter := range slices.Chunk(pulse[words:], meterWords) {
			if meter[0] != drums || meter[1] < 0.01 {
				continue
			}
			// The rate, the tempo, the metre, and whether it plays, records and counts in.
			head := []float64{48000, 90, 4, 4, 1, 0, 0}
			beat, position := pulse[7], pulse[8]
			if !slices.Equal(pulse[:7], head) || math.Abs(position/32000-beat) > 1e-6 {
				c.t.Errorf("a pulse begins with %v, want %v and then a beat and its frame", pulse[:words], head)
			}
			return
		}
	}
}
