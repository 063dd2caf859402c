package model

import (
	"slices"
	"testing"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/nodes"
)

func TestTheSelectionStaysOnANodeThatExists(t *testing.T) {
	m := New(Options{})
	m.Receive(sample())
	if m.Selected != synth {
		t.Errorf("at first it is on %d", m.Selected)
	}
	m.Select(reverb)
	// Each step takes the selected node off the second channel.
	for left, want := range []session.ID{player, synth} {
		state := sample()
		channel := state.Session.Channels[1]
		channel.Nodes = channel.Nodes[:1-left]
		m.Receive(state)
		if m.Selected != want {
			t.Errorf("it is on %d, want %d", m.Selected, want)
		}
	}
}

func TestANewChannelIsFilledAndItsNodeSelected(t *testing.T) {
	r := newRig(t)
	r.AddChannel("Keys", Command("add", 0, "drums"))
	first := r.expect("channel Keys 2")
	first.answer <- nil
	withChannel := func(nodes ...*session.Node) *control.State {
		state := sample()
		state.Session.Channels = slices.Insert(state.Session.Channels, 2, &session.Channel{ID: 2000, Name: "Keys 2", Nodes: nodes})
		return state
	}
	r.Receive(withChannel())
	if add := r.expect("add drums").cmd; add.Subject != 2000 || add.Gesture == 0 || add.Gesture != first.cmd.Gesture {
		t.Errorf("%+v after %+v", add, first.cmd)
	}
	r.Receive(withChannel(&session.Node{ID: 2001}))
	if r.Selected != 2001 {
		t.Errorf("%d is selected before the answer", r.Selected)
	}
}

func TestARestartedEngineIsHeardAfresh(t *testing.T) {
	m := New(Options{})
	var heard []string
	m.Said.Listen(func(message Message) { heard = append(heard, message.Text) })
	m.Renumbered.Listen(func(struct{}) { heard = append(heard, "renumbered") })
	state := sample()
	state.Notices = []control.Notice{{Serial: 5, Text: "old"}}
	m.Receive(state)
	m.Receive(state)
	m.Select(reverb)

	m.forgetEngine()
	state = sample()
	state.Notices = []control.Notice{{Serial: 1, Text: "new"}}
	state.Session.Channels[1].Nodes[1].ID = 3000
	m.Receive(state)
	if m.Selected != 3000 || !slices.Equal(heard, []string{"old", "renumbered", "new"}) {
		t.Errorf("node %d is selected, and it heard %q", m.Selected, heard)
	}
}

func TestAnEngineThatKeepsCrashingIsLeftToTheUser(t *testing.T) {
	asked := make(chan *control.Revival, mostCrashes)
	m := New(Options{Post: func(func()) {}, Restart: func(last *control.Revival) error {
		asked <- last
		return nil
	}})
	m.Receive(&control.State{Session: session.New(), Run: "first"})
	var failures []Failure
	m.Failed.Listen(func(f Failure) { failures = append(failures, f) })
	for range mostCrashes - 1 {
		m.restart()
		if last := <-asked; last.Run != "first" || len(failures) > 0 {
			t.Fatalf("%+v, with %v", last, failures)
		}
	}
	m.restart()
	if len(failures) != 1 || failures[0].Last.Run != "first" {
		t.Fatal(failures)
	}
	m.Revive(nil)
	if last := <-asked; last != nil {
		t.Errorf("it carried on from %+v", last)
	}
}

func TestABusyWindowMissesNoPeak(t *testing.T) {
	m := New(Options{})
	m.Receive(sample())
	var levels map[session.ID][2]float32
	m.Pulsed.Listen(func(p Pulse) { levels = p.Levels })
	pulse := func(x float32) *control.Pulse {
		return &control.Pulse{Meters: []control.Meter{{ID: keys, Value: [2]float32{x}}, {ID: m.Selected, Value: [2]float32{x}}}}
	}
	m.receivePulses([]*control.Pulse{pulse(2), pulse(0.5)})
	if levels[keys][0] != 2 || levels[m.Selected][0] != 0.5 {
		t.Error(levels)
	}
}

func TestTypesAreBoundToCopiesOfSharedChannels(t *testing.T) {
	title := "Reverb"
	cache := newTypeCache(func(name string) *nodes.Type {
		if name == "reverb" {
			return &nodes.Type{Name: name, Title: title}
		}
		return &nodes.Type{Name: name}
	})
	state := sample()
	cache.expire(1)
	first := cache.bind(state).Session
	cache.expire(2)
	if again := cache.bind(state).Session; !slices.Equal(first.Channels, again.Channels) {
		t.Error("channels that did not change have new pointers")
	}
	title = "Hall"
	cache.expire(3)
	last := cache.bind(state).Session
	if last.Node(reverb).Kind.Title != "Hall" || last.Channel(bass) != first.Channel(bass) {
		t.Error("a changed type does not reach just its own channel")
	}
	if first.Node(reverb).Kind.Title != "Reverb" || state.Session.Node(reverb).Kind != nil {
		t.Error("an earlier state was written to")
	}
}

func TestAListenerMayStopAnother(t *testing.T) {
	var s Signal[int]
	var heard []int
	var stop func()
	s.Listen(func(int) { stop() })
	stop = s.Listen(func(n int) { heard = append(heard, -n) })
	s.Listen(func(n int) { heard = append(heard, n) })
	s.emit(1)
	s.emit(2)
	if !slices.Equal(heard, []int{1, 2}) {
		t.Error(heard)
	}
}
