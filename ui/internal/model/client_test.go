package model

import (
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// rig is a model in front of a stand-in for the engine, which answers a command only
// when the test says so. The test's goroutine is the main thread.
type rig struct {
	*Model
	t     *testing.T
	calls chan call
	queue chan func()
}

type call struct {
	cmd    session.Command
	answer chan error
}

// The IDs in the session that sample makes.
const (
	keys session.ID = 1001 + iota
	player
	reverb
	bass
	synth
)

var playerType = &nodes.Type{Name: "player", Params: []nodes.Param{{Key: "file", Kind: nodes.File}, {Key: "gain_db"}}}

func sample() *control.State {
	s := session.New()
	s.Channels = append([]*session.Channel{
		{ID: bass, Name: "Bass", Nodes: []*session.Node{{ID: synth, Type: "synth"}}},
		{ID: keys, Name: "Keys", Nodes: []*session.Node{
			{ID: player, Type: "player", Kind: playerType, Values: make(nodes.Values, 2)},
			{ID: reverb, Type: "reverb"},
		}},
	}, s.Channels...)
	return &control.State{Session: s}
}

func newRig(t *testing.T) *rig {
	t.Helper()
	Home(t)
	r := &rig{t: t, calls: make(chan call, 1000), queue: make(chan func(), 1000)}
	server, err := control.Listen("")
	OK(t, err)
	var serving sync.WaitGroup
	serving.Go(func() {
		server.Serve(func(request control.Request) (json.RawMessage, error) {
			c := call{*request.Command, make(chan error, 1)}
			r.calls <- c
			select {
			case err := <-c.answer:
				return nil, err
			case <-t.Context().Done():
				return nil, nil
			}
		})
	})
	r.Model = New(Options{Post: func(do func()) { r.queue <- do }})
	t.Cleanup(func() {
		r.client.close()
		OK(t, server.Close())
		serving.Wait()
	})
	r.Receive(sample())
	return r
}

// expect waits for the next command, which must have these words.
func (r *rig) expect(words string) call {
	r.t.Helper()
	Eventually(r.t, "the engine gets "+words, func() bool { return len(r.calls) > 0 })
	c := <-r.calls
	if got := strings.Join(append([]string{c.cmd.Verb}, c.cmd.Args...), " "); got != words {
		r.t.Fatalf("the engine got %q, want %q", got, words)
	}
	return c
}

func (r *rig) until(what string, condition func() bool) {
	r.t.Helper()
	Eventually(r.t, what, func() bool {
		for len(r.queue) > 0 {
			(<-r.queue)()
		}
		return condition()
	})
}

func TestACommandThatIsNeverAnsweredHoldsUpNothingThatIsPlayed(t *testing.T) {
	for words, subject := range map[string]session.ID{
		"add piano": keys, "import a.wav": 0, "copy": keys, "reload": player, "remove": player, "preset Hall": reverb,
		"set file a.wav": player, "set isolate on": reverb, "undo": 0, "redo": 0, "save": 0, "open a.json": 0,
		"view": player, "unheard-of": 0,
	} {
		t.Run(words, func(t *testing.T) {
			r := newRig(t)
			r.client.headStart = time.Hour
			fields := strings.Fields(words)
			r.Do(fields[0], subject, fields[1:]...)
			r.expect(words)
			r.Setter(player, "gain_db")(-6, 1)
			r.Do("set", keys, "mute", "on")
			r.Do("event", 0, "1")
			for _, played := range []string{"set gain_db -6", "set mute on", "event 1"} {
				r.expect(played).answer <- nil
			}
		})
	}
}

func TestSlowCommandsKeepTheirOrder(t *testing.T) {
	r := newRig(t)
	r.client.headStart = time.Hour
	r.Do("set", keys, "mute", "on")
	r.Do("add", keys, "input")
	r.Do("add", keys, "eq")
	Ask(r.Model, Command("save", 0), func(Nothing, error) {})
	for _, words := range []string{"set mute on", "add input", "add eq", "save"} {
		c := r.expect(words)
		time.Sleep(20 * time.Millisecond) // This gives a command that is too early the time to show.
		if len(r.calls) > 0 {
			t.Fatalf("%s did not wait for %s", (<-r.calls).cmd.Verb, words)
		}
		c.answer <- nil
	}
}

func TestALoadThatNeverEndsDoesNotStopASave(t *testing.T) {
	r := newRig(t)
	r.Do("add", keys, "piano")
	r.expect("add piano")
	saved := false
	Ask(r.Model, Command("save", 0), func(_ Nothing, err error) { saved = err == nil })
	r.expect("save").answer <- nil
	r.until("it is saved", func() bool { return saved })
}

func TestADragThatOutrunsTheEngineSendsItsNewestValue(t *testing.T) {
	r := newRig(t)
	fader := r.Setter(keys, "gain_db")
	fader(-1, 7)
	first := r.expect("set gain_db -1")
	fader(-2, 7)
	r.Do("set", bass, "mute", "on")
	fader(-3, 7)
	first.answer <- nil
	r.expect("set gain_db -3").answer <- nil
	r.expect("set mute on")
}

func TestALateRefusalIsAWarning(t *testing.T) {
	r := newRig(t)
	var said Message
	r.Said.Listen(func(m Message) { said = m })
	r.Do("add", keys, "piano")
	r.expect("add piano").answer <- errors.New("no such plugin")
	r.until("it warns", func() bool { return said == Message{"no such plugin", true} })
}
