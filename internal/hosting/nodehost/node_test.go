//go:build unix

package nodehost

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/hosting/nodeserver"
	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/wire"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/socket"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// inProcess is an origin whose programs are node servers in this process. Their node puts out
// its one parameter, and its state is a text that each press of its button adds to.
type inProcess struct {
	t       *testing.T
	kind    *nodes.Type
	started atomic.Int32
	hangUp  atomic.Pointer[net.Conn] // the latest program's end of its connection
	gate    sync.RWMutex             // a test that locks it holds up every save
	saves   atomic.Int32             // how many have begun
	broken  atomic.Bool              // saving fails
}

type level struct {
	*inProcess
	text string
}

type failingState struct{}

func (failingState) WriteTo(io.Writer) (int64, error) { return 0, errors.New("the disk is full") }

func (l *level) Prepare(s nodes.Setup) error {
	l.text = string(s.State)
	return nil
}

func (l *level) Process(b *nodes.Block) { b.Audio[0][0] = float32(b.Values[0].Number) }
func (l *level) Act(int, nodes.Frames)  { l.text += "+" }
func (l *level) Revision() uint64       { return 0 }

func (l *level) State() io.WriterTo {
	l.saves.Add(1)
	l.gate.RLock()
	defer l.gate.RUnlock()
	if l.broken.Load() {
		return failingState{}
	}
	return strings.NewReader(l.text)
}

func (b *inProcess) acquire(host nodes.Host) (*program, error) {
	connect := func(f *os.File) net.Conn {
		conn, err := net.FileConn(f)
		OK(b.t, errors.Join(err, f.Close()))
		return conn
	}
	first, second, err := socket.Pair()
	OK(b.t, err)
	ours, theirs := connect(first), connect(second)
	b.hangUp.Store(&theirs)
	b.started.Add(1)
	go func() {
		if server, err := nodeserver.Join(theirs, b.kind, nil); err == nil {
			_ = server.Serve()
		}
	}()
	p, err := handshake(ours, host, nil)
	if err == nil {
		p.end = func(time.Duration) string {
			_ = ours.Close()
			return ""
		}
	}
	return p, err
}

func (*inProcess) release(p *program) { p.end(0) }
func (*inProcess) abandon()           {}
func (*inProcess) Send(nodes.Event)   {}

// prepared returns a live node whose state is "first".
func prepared(t *testing.T) (*node, *inProcess) {
	b := &inProcess{t: t}
	b.kind = &nodes.Type{Name: "level", Params: []nodes.Param{{Key: "level", Max: 1000}}, New: func() nodes.Node { return &level{inProcess: b} }}
	n := newNode(b.kind, b)
	OK(t, n.Prepare(nodes.Setup{Rate: 48000, MaxBlock: 16, Values: b.kind.Defaults(), Remote: b, State: []byte("first")}))
	t.Cleanup(func() { OK(t, n.Close()) })
	return n, b
}

// play gives the program as long as it likes, so that a stalled machine misses no block.
func play(n *node, value float64) (out float32, missed bool) {
	b := nodes.Block{Audio: dsp.NewStereo(16), Values: nodes.Values{{Number: value}}, Due: hostclock.Now().Add(time.Minute)}
	n.Process(&b)
	return b.Audio[0][0], b.Missed
}

func textOf(state io.WriterTo) string {
	var text bytes.Buffer
	if state != nil {
		_, _ = state.WriteTo(&text)
	}
	return text.String()
}

func wantState(t *testing.T, n *node, want string) {
	t.Helper()
	state, err := optional.Of(n).StateFetcher.FetchState(t.Context())
	if got := textOf(state); err != nil || got != want {
		t.Errorf("the state is %q (%v), want %q", got, err, want)
	}
}

func TestAStateThatHasNotChangedIsTheSamePointer(t *testing.T) {
	n, _ := prepared(t)
	before := n.State()
	wantState(t, n, "first")
	if n.State() != before {
		t.Error("an unchanged state is another pointer")
	}
	n.Act(0, 0)
	wantState(t, n, "first+")
}

func TestAProgramPlaysOnAndIsNotRestartedWhileItsSaveIsSlow(t *testing.T) {
	n, b := prepared(t)
	n.Act(0, 0)
	b.gate.Lock()
	ctx, giveUp := context.WithCancel(t.Context())
	var fetching sync.WaitGroup
	fetching.Go(func() {
		state, err := n.FetchState(ctx)
		if !errors.Is(err, context.Canceled) || textOf(state) != "first" {
			t.Errorf("got %q and %v, want the last state and the context's error", textOf(state), err)
		}
	})
	Eventually(t, "the save has begun", func() bool { return b.saves.Load() == 1 })

	n.Act(0, 0)
	for value := 1.0; value <= 20; value++ { // More than the program had room for when it began.
		n.Update(nodes.Values{{Number: value}})
		n.Tick()
		Eventually(t, "the value is heard", func() bool {
			out, _ := play(n, value)
			return out == float32(value)
		})
	}
	giveUp()
	fetching.Wait()
	b.gate.Unlock()

	Eventually(t, "the late state is kept", func() bool { return textOf(n.state.Load()) == "first+" })
	wantState(t, n, "first++")
	if n.Warning() != "" || b.started.Load() != 1 {
		t.Errorf("%d programs were started, and the warning is %q", b.started.Load(), n.Warning())
	}
}

func TestPollingWaitsForNoOtherCall(t *testing.T) {
	n, _ := prepared(t)
	n.mu.Lock() // Update holds this while it waits, and Prepare the next.
	defer n.mu.Unlock()
	n.preparing.Lock()
	defer n.preparing.Unlock()
	var done atomic.Bool
	go func() {
		n.Tick()
		done.Store(n.Revision() == 0 && n.Reading() == 0 && n.Warning() == "")
	}()
	Eventually(t, "all four have returned", done.Load)
}

func TestAFailedSaveGivesItsReasonAndTheLastState(t *testing.T) {
	n, b := prepared(t)
	n.Act(0, 0)
	b.broken.Store(true)
	state, err := n.FetchState(t.Context())
	Refused(t, err, "the disk is full")
	if textOf(state) != "first" {
		t.Errorf("the state is %q", textOf(state))
	}
}

func TestAProgramThatCrashesComesBackWithItsStateUntilItHasDoneSoTooOften(t *testing.T) {
	n, b := prepared(t)
	n.Act(0, 0)
	wantState(t, n, "first+")
	crash := func() {
		before := n.instance.Load()
		OK(t, (*b.hangUp.Load()).Close())
		Eventually(t, "it is restarted or off", func() bool {
			now := n.instance.Load()
			return now != nil && now != before || strings.Contains(n.Warning(), "stays off")
		})
	}
	crash()
	wantState(t, n, "first+")
	if out, missed := play(n, 5); out != 5 || missed || n.Warning() != "it crashed, and was restarted" {
		t.Errorf("it put out %g, missed: %t, warning: %q", out, missed, n.Warning())
	}
	for range mostRestarts {
		crash()
	}
	if _, missed := play(n, 5); !missed || !strings.Contains(n.Warning(), "after 3 restarts") {
		t.Errorf("missed: %t, warning: %q", missed, n.Warning())
	}
	wantState(t, n, "first+")
}

func TestAudioThatIsNoSoundNeverReachesTheMixer(t *testing.T) {
	n, _ := prepared(t)
	if out, missed := play(n, math.Inf(1)); out != 0 || !missed {
		t.Errorf("it put out %g, missed: %t", out, missed)
	}
	Eventually(t, "it is flagged", func() bool {
		n.Tick()
		return strings.Contains(n.Warning(), corrupt)
	})
}

func TestABacklogKeepsEveryPressAndTheLatestValues(t *testing.T) {
	p := &program{} // It has no writer, like one whose connection is full.
	for i := range 1000 {
		p.send(wire.Message{Op: wire.Act, Index: i})
		p.send(wire.Message{Op: wire.Update, Index: i})
	}
	last := p.outbox[len(p.outbox)-1]
	if len(p.outbox) != 1001 || last.Op != wire.Update || last.Index != 999 {
		t.Errorf("%d messages wait, and the last is %+v", len(p.outbox), last)
	}
}
