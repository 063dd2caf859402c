package engine

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// stomp passes for a plugin. It scales and shifts the left side, so the order of several
// shows. From the right it takes its thread's number, so two on one thread cancel.
type stomp struct{}

var pedalType = nodes.Type{
	Name: "pedal", Format: "Test", Apart: true, New: func() nodes.Node { return &stomp{} },
	Params: []nodes.Param{
		{Key: "gain", Min: -2, Max: 2, Default: nodes.Value{Number: 0.5}},
		{Key: "mood", Kind: nodes.Choice, Max: 5, Choices: pedalMoods},
	},
}

func moodOf(v nodes.Values) string { return pedalMoods[v.Int(1)] }

var pedalMoods = []string{"fine", "busy", "slow", "loud", "suicidal", "stillborn"}

func (*stomp) Prepare(s nodes.Setup) error {
	if moodOf(s.Values) == "stillborn" {
		syscall.Exit(1)
	}
	return nil
}

func (*stomp) Process(b *nodes.Block) {
	gain, thread := float32(b.Values.Float(0)), float32(syscall.Gettid()%1024)/1024
	switch moodOf(b.Values) {
	case "busy":
		b.Missed = true
		return
	case "slow":
		time.Sleep(30 * time.Millisecond)
	case "loud":
		gain = 1e30
	case "suicidal":
		syscall.Exit(1)
	}
	for i := range b.Len() {
		b.Audio[0][i], b.Audio[1][i] = gain*b.Audio[0][i]+1./16, thread-b.Audio[1][i]
	}
}

// pedals returns a rig with a source, and a pedal for each text of parameters. It also
// returns a count of the rig's children.
func pedals(t *testing.T, source string, apart, live bool, params ...string) (*rig, func() int) {
	others, chain := Children(os.Getpid()), source
	for _, p := range params {
		chain += fmt.Sprintf(",{'type':'pedal','isolate':%t,'params':{%s}}", apart, p)
	}
	r := newRig(t, "{'name':'A','nodes':["+chain+"]}", rigOptions{types: []*nodes.Type{&pedalType}, live: live})
	return r, func() int { return len(ourChildren(others)) }
}

func TestNeighbouringPluginsShareOneHop(t *testing.T) {
	r, children := pedals(t, "<dc>", true, false, "", "")
	if r.run(1280); !r.settlesAt(1, 0.25)() || children() != 1 {
		t.Errorf("their threads differ by %g, in %d processes", (r.Out[1][0]-0.25)*1024, children())
	}
	if r.do("reload A/3").run(12800); r.settlesAt(1, 0.25)() || children() != 2 {
		t.Errorf("once one is reloaded, there are %d processes", children())
	}
}

func TestAGroupSoundsAsItWouldInsideTheEngine(t *testing.T) {
	inside, _ := pedals(t, "<sine>", false, false, "", "'gain':-1", "'gain':1.5", "'gain':0.75")
	apart, children := pedals(t, "<sine>", true, false, "", "'gain':-1", "'gain':1.5", "'gain':0.75")
	for _, edit := range []string{
		"play", "set A/3/gain 0.25", "tempo 133", "set A/3/bypass on", "set A/3/bypass off", "set A/2/mood busy", "set A/2/mood fine",
		"set A/4/mood busy", "set A/4/mood fine", "move A/2 4", "remove A/3", "remove A/2", "undo", "remove A/2", "remove A/2", "remove A/2",
	} {
		if want, got := inside.do(edit).run(3840), apart.do(edit).run(3840); !slices.Equal(got, want) || dsp.Peak(want) == 0 {
			t.Fatalf("after %q they differ by %g", edit, Difference(got, want))
		}
	}
	apart.until("the last one has ended the process", func() bool { return children() == 0 })
}

func TestALateGroupGivesWayToItsDrySignal(t *testing.T) {
	for _, slow := range []string{"A/2", "A/3"} {
		r, children := pedals(t, "<dc>", true, true, "", "", "")
		r.until("it plays", r.settlesAt(0, 0.140625))
		r.do("set "+slow+"/mood slow").until("the dry signal stands in", r.settlesAt(0, 0.25))
		r.do("set "+slow+"/mood fine").until("it is back", r.settlesAt(0, 0.140625))
		if wantSmooth(t, r.heard); r.warnings() != "" || children() != 1 {
			t.Errorf("%d processes: %s", children(), r.warnings())
		}
	}
}

func TestEachOfAGroupCanBeWokenByItself(t *testing.T) {
	t.Setenv("GOMAXPROCS", "1")
	r, children := pedals(t, "<dc>", true, true, "", "", "", "", "")
	r.do("set A/2/bypass on", "set A/3/bypass on", "set A/4/bypass on", "set A/5/bypass on")
	r.until("it has played a while", func() bool { return len(r.heard) > rate && r.settlesAt(0, 0.1875)() })
	if r.warnings() != "" || children() != 1 {
		t.Errorf("%d processes: %s", children(), r.warnings())
	}
}

func TestAFailureInAGroupIsPinnedOnItsCulprit(t *testing.T) {
	for _, mood := range []string{"suicidal", "loud"} {
		for _, culprit := range []string{"A/2", "A/3"} {
			for _, live := range []bool{false, true} {
				r, children := pedals(t, "<dc>", true, live, "", "")
				r.do("set "+culprit+"/mood "+mood).until("it stays off", func() bool { return strings.Contains(r.warnings(), "after 3 restarts") })
				r.until("the other plays alone", func() bool { return r.settlesAt(0, 0.1875)() && children() == 1 })
				if w := r.warnings(); strings.Count(w, "stays off") != 1 || !strings.Contains(w, "shared its process") || dsp.Peak(r.heard) > 0.3 {
					t.Errorf("%s %s, live %t: a peak of %g, and %s", culprit, mood, live, dsp.Peak(r.heard), w)
				}
			}
		}
	}
}

func TestARenderLosesNoBlockWhenAGroupIsKilled(t *testing.T) {
	others := Children(os.Getpid())
	r, children := pedals(t, "<dc>", true, false, "", "", "")
	r.run(1280)
	OK(t, syscall.Kill(ourChildren(others)[0], syscall.SIGKILL))
	if heard := r.run(1280); slices.Min(heard) != 0.140625 || slices.Max(heard) != 0.140625 || children() != 3 {
		t.Errorf("from %g to %g, in %d processes", slices.Min(heard), slices.Max(heard), children())
	}
}

func TestAPluginThatCannotLoadSparesItsGroup(t *testing.T) {
	r, children := pedals(t, "<dc>", true, false)
	r.Doc = open(t, r.dir, "{'name':'A','nodes':[<dc>,<pedal>,{'type':'pedal','params':{'mood':'stillborn'}},<pedal>]}", testCatalog(&pedalType))
	r.reload()
	if r.run(12800); !r.settlesAt(0, 0.15625)() || children() != 2 || strings.Count(r.warnings(), "while it was loading") != 1 {
		t.Errorf("%g from %d processes: %s", r.Out[0][0], children(), r.warnings())
	}
}

func TestAGroupAllocatesNothing(t *testing.T) {
	r, _ := pedals(t, "<sine>", true, true, "", "")
	wantNoGarbage(t, r)
}
