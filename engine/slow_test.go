package engine

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// gate holds up whoever passes it, for as long as a test keeps it shut.
type gate struct {
	shut    atomic.Bool
	waiting atomic.Int32
}

func (g *gate) pass() {
	g.waiting.Add(1)
	defer g.waiting.Add(-1)
	for g.shut.Load() {
		time.Sleep(time.Millisecond)
	}
}

func (g *gate) holds(t testing.TB, count int32) {
	t.Helper()
	Eventually(t, "the node has reached the gate", func() bool { return g.waiting.Load() == count })
}

// sloth passes for a plugin inside the engine, and halves the sound. Its state is a count of its
// presses. A test can hold up each thing that it does.
type sloth struct {
	load, save, run, close gate
	fails                  atomic.Bool
	open                   atomic.Int32 // nodes
}

type slothNode struct {
	*sloth
	presses atomic.Uint64
}

func newSloth(t testing.TB) (*sloth, *nodes.Type) {
	s := &sloth{}
	t.Cleanup(func() {
		for _, g := range []*gate{&s.load, &s.save, &s.run, &s.close} {
			g.shut.Store(false)
		}
	})
	return s, &nodes.Type{
		Name: "sloth", Title: "Sloth", Format: "Test", Actions: []nodes.Param{{Key: "count"}},
		Params: []nodes.Param{{Key: "level", Max: 1, Default: nodes.Value{Number: 0.5}}},
		New:    func() nodes.Node { return &slothNode{sloth: s} },
	}
}

func (n *slothNode) Prepare(s nodes.Setup) error {
	n.load.pass()
	if n.fails.Load() {
		return errors.New("it has no licence")
	}
	presses, _ := strconv.ParseUint(string(s.State), 10, 64)
	n.presses.Store(presses)
	n.open.Add(1)
	return nil
}

func (n *slothNode) Process(b *nodes.Block) {
	n.run.pass()
	dsp.Scale(b.Audio[0], float32(b.Values.Float(0)))
}

func (n *slothNode) Act(int, nodes.Frames) { n.presses.Add(1) }
func (n *slothNode) Revision() uint64      { return n.presses.Load() }

func (n *slothNode) State() io.WriterTo {
	n.save.pass()
	return text(strconv.FormatUint(n.presses.Load(), 10))
}

func (n *slothNode) Close() error {
	n.close.pass()
	n.open.Add(-1)
	return nil
}

type text string

func (s text) WriteTo(w io.Writer) (int64, error) { return strings.NewReader(string(s)).WriteTo(w) }

// shortenLimits has nodes flagged after a moment. Call it before the stage is made.
func shortenLimits(t testing.TB, limit time.Duration) {
	before := mixer.Limits
	t.Cleanup(func() { mixer.Limits = before })
	mixer.Limits.Load, mixer.Limits.Answer = limit, limit
}

// begin sends a command from a client of its own, and returns where the answer will come.
func (s *stage) begin(line string) <-chan error {
	client, err := control.Dial("")
	OK(s.t, err)
	request, answered := s.request(line), make(chan error, 1)
	go func() {
		defer func() { _ = client.Close() }()
		_, err := client.Do(request)
		answered <- err
	}()
	return answered
}

// wantLevel waits until the left side of a channel has a level.
func (s *stage) wantLevel(channel string, level float32) {
	s.t.Helper()
	state, pulse := s.watch()
	Eventually(s.t, fmt.Sprintf("%s is at %g", channel, level), func() bool {
		channels := state.Load().Session.Channels
		i := slices.IndexFunc(channels, func(c *session.Channel) bool { return c.Name == channel })
		return i >= 0 && slices.ContainsFunc(pulse.Load().Meters, func(m control.Meter) bool {
			return m.ID == channels[i].ID && m.Value[0] == level
		})
	})
}

// wantControl does what a player does during a song, by command and by footswitch.
func (s *stage) wantControl() {
	s.t.Helper()
	if !s.do("play").status().Playing || s.do("stop").status().Playing {
		s.t.Error("the transport does not obey")
	}
	s.do("set X/mute true").wantLevel("Bus", 0)
	s.do("midi B0 50 7F", "midi B0 50 00").wantLevel("Bus", 0.25)
}

// slothStage has a channel A with the given nodes after a constant, and a channel X that plays
// into Bus, with a footswitch on its mute.
func slothStage(t testing.TB, nodesOfA string, audio control.Audio, kind *nodes.Type) *stage {
	s := newStage(t, "{'name':'A','nodes':[<dc>"+nodesOfA+"]},{'name':'X','output':'Bus','nodes':[<dc>]},{'name':'Bus'}", audio, kind)
	return s.do("map X/mute cc 1 80", "set mapping1/mode toggle")
}

func (s *stage) savedState() string {
	s.t.Helper()
	doc, err := session.Open(filepath.Join(s.dir, "test.json"), testCatalog())
	OK(s.t, err)
	data, err := os.ReadFile(doc.Session().Channels[0].Nodes[1].State)
	OK(s.t, err)
	return string(data)
}

func TestANodeThatIsLoadingHoldsUpOnlyItsOwnCommand(t *testing.T) {
	Home(t)
	sloth, kind := newSloth(t)
	s := slothStage(t, "", null, kind)
	state, _ := s.watch()
	sloth.load.shut.Store(true)
	added := s.begin("add A sloth")
	sloth.load.holds(t, 1)

	s.wantControl()
	s.do("set A/2/level 0.25", "save").wantLevel("A", 0.25)
	Refused(t, s.try("press A/2/count"), "node 2 is still loading")
	if status := s.status(); !status.Loading || !status.Nodes[1].Loading || status.Progress != (control.Progress{Total: 1}) || len(added) > 0 {
		t.Errorf("%+v", status)
	}
	if now := state.Load(); !now.Nodes[now.Session.Channels[0].Nodes[1].ID].Loading || now.Loading.Total != 1 {
		t.Errorf("the window is not told: %+v", now.Nodes)
	}

	sloth.load.shut.Store(false)
	OK(t, <-added)
	if s.status().Loading {
		t.Error("add was answered before the node had loaded")
	}
	s.wantLevel("A", 0.0625)
}

func TestANodeThatFailsToLoadIsWithdrawnAndLaterEditsStay(t *testing.T) {
	Home(t)
	sloth, kind := newSloth(t)
	s := newStage(t, "{'name':'A','nodes':[<dc>]}", null, kind)
	sloth.load.shut.Store(true)
	sloth.fails.Store(true)
	added := s.begin("add A sloth")
	sloth.load.holds(t, 1)
	s.do("tempo 99")
	sloth.load.shut.Store(false)
	Refused(t, <-added, `channel "A", node 2`, "no licence")
	if status := s.status(); len(status.Nodes) != 1 || status.Tempo != 99 || len(status.Warnings) > 0 {
		t.Errorf("%+v", status)
	}
	if status := s.do("undo").status(); len(status.Nodes) != 1 || status.Tempo != 120 || status.Unsaved {
		t.Errorf("after undo: %+v", status)
	}
	Refused(t, s.try("undo"), "nothing to undo")
}

func TestANodeThatIsRemovedWhileItLoadsIsClosed(t *testing.T) {
	Home(t)
	sloth, kind := newSloth(t)
	s := newStage(t, "{'name':'A','nodes':[<dc>]}", null, kind)
	sloth.load.shut.Store(true)
	sloth.close.shut.Store(true)
	added := s.begin("add A sloth")
	sloth.load.holds(t, 1)
	s.do("undo")
	Refused(t, <-added, "before it had loaded")
	sloth.load.shut.Store(false)
	sloth.close.holds(t, 1)
	s.wantLevel("A", 0.25)
}

func TestASessionLoadsItsPluginsSideBySide(t *testing.T) {
	Home(t)
	sloth, kind := newSloth(t)
	s := newStage(t, "{'name':'A'}", null, kind)
	File(t, s.dir, "big.json", sessionText("{'name':'A','nodes':[<dc>"+strings.Repeat(",<sloth>", 6)+"]}"))
	sloth.load.shut.Store(true)
	opened := s.begin("open big.json")
	sloth.load.holds(t, 6)
	s.wantLevel("A", 0.25)
	if progress := s.status().Progress; progress != (control.Progress{Done: 1, Total: 7}) {
		t.Errorf("%+v", progress)
	}
	sloth.load.shut.Store(false)
	OK(t, <-opened)
	s.wantLevel("A", 0.25/64)
}

func TestALoadThatNeverEndsIsFlaggedAndCostsOnlyItsSlot(t *testing.T) {
	Home(t)
	shortenLimits(t, time.Second)
	sloth, kind := newSloth(t)
	s := slothStage(t, "", null, kind)
	sloth.load.shut.Store(true)
	Refused(t, s.try("add A sloth"), "loading sloth has not finished")
	if !s.warned(`channel "A", node 2: it is taking very long to load`) {
		t.Error(s.status().Warnings)
	}
	s.do("add A dc").wantLevel("A", 0.5)
	s.wantControl()
	s.do("save", "quit")
}

func TestASlowStateHoldsUpOnlyTheSave(t *testing.T) {
	Home(t)
	sloth, kind := newSloth(t)
	s := slothStage(t, ",<sloth>", null, kind).do("save")
	sloth.save.shut.Store(true)
	s.do("press A/2/count")
	sloth.save.holds(t, 1) // That is the copy of unsaved work.
	s.wantControl()
	saved := s.begin("save")
	s.wantControl()
	s.do("press A/2/count", "set A/2/level 0.25").wantLevel("A", 0.0625)
	if len(saved) > 0 {
		t.Fatal("the save has not waited for the state")
	}
	sloth.save.shut.Store(false)
	OK(t, <-saved)
	if got := s.savedState(); got != "2" {
		t.Errorf("the state that was saved is %q", got)
	}
}

func TestAStateThatNeverComesFailsTheSaveByName(t *testing.T) {
	Home(t)
	shortenLimits(t, time.Second)
	sloth, kind := newSloth(t)
	s := slothStage(t, ",<sloth>", null, kind).do("press A/2/count", "save")
	sloth.save.shut.Store(true)
	Refused(t, s.do("press A/2/count", "tempo 77").try("save"), `channel "A", node 2`, "sloth", "stays unsaved")
	Eventually(t, "it is flagged", func() bool { return s.warned(`channel "A", node 2: it has stopped answering`) })
	if got := s.savedState(); got != "1" || !s.status().Unsaved {
		t.Errorf("the state in the file is %q", got)
	}
	s.wantControl()
	s.do("quit")
}

func TestANodeThatHangsOnTheAudioThreadIsNamedAndBypassed(t *testing.T) {
	for _, backend := range []string{"null", "jack"} {
		t.Run(backend, func(t *testing.T) {
			Home(t)
			if backend == "jack" {
				StartHurriedJack(t, rate, 1024)
			}
			sloth, kind := newSloth(t)
			s := slothStage(t, ",<sloth>", control.Audio{Backend: backend}, kind).do("press A/2/count", "play")
			sloth.run.shut.Store(true)
			sloth.run.holds(t, 1)
			if s.do("stop").status().Playing {
				t.Error("a stop during the hang was lost")
			}
			Eventually(t, "it is named", func() bool { return s.warned(`channel "A", node 2: Sloth (sloth) hung`) })
			Eventually(t, "the device is back", func() bool { return !s.status().Device.StandIn })
			s.wantLevel("A", 0.25)
			s.wantControl()
			if got := s.do("save").savedState(); got != "1" || s.warned("device") {
				t.Errorf("the state that was saved is %q, after %q", got, s.status().Warnings)
			}
			if backend == "jack" {
				sloth.run.shut.Store(false)
				s.do("reload A/2").wantLevel("A", 0.125)
			}
			s.do("quit")
		})
	}
}
