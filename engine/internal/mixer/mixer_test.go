package mixer

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"tutti/engine/internal/jobs"
	"tutti/engine/internal/patchbay"
	"tutti/engine/internal/recorder"
	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

const (
	rate  = 48000
	block = 128
)

// constant adds a level to the left side. It claims the latency that it is told to.
type constant struct {
	remote nodes.Remote
	closed *int
}

func (n *constant) Prepare(s nodes.Setup) error {
	n.remote = s.Remote
	if s.Values.Float(0) < 0 {
		return errors.New("it is negative")
	}
	return nil
}

func (n *constant) Update(v nodes.Values) { n.remote.Send(nodes.LatencyReport(nodes.Frames(v.Int(1)))) }

func (n *constant) Process(b *nodes.Block) {
	for i := range b.Audio[0] {
		b.Audio[0][i] += float32(b.Values.Float(0))
	}
}

func (n *constant) Close() error {
	*n.closed++
	return nil
}

// rig is a mixer on a fake clock, and a document to edit.
type rig struct {
	*Mixer
	t      *testing.T
	doc    *session.Document
	closed int // nodes
}

func newRig(t *testing.T, channels string) *rig {
	r := &rig{t: t}
	library := nodes.Catalog{{
		Name: "constant", Source: true, New: func() nodes.Node { return &constant{closed: &r.closed} },
		Params: []nodes.Param{{Key: "level", Min: -1, Max: 1, Default: nodes.Value{Number: 0.25}}, {Key: "claim", Kind: nodes.Integer, Max: 1000}},
	}}
	text := strings.NewReplacer("'", `"`, "<>", `{"type":"constant"}`).Replace(`{"version":1,"channels":[` + channels + `]}`)
	s, err := session.Parse([]byte(text), "", library)
	OK(t, err)
	r.doc = session.NewDocument(s, "", library)
	r.Mixer = New(Config{
		Rate: rate, MaxBlock: block, Offline: true, Loop: jobs.NewLockstep(), Bay: patchbay.New(), Recorder: recorder.New(rate),
		Transport: transport.New(nodes.Sync{Rate: rate, Tempo: s.Tempo, Metre: s.Metre}),
	}, Conditions{})
	r.Loop.Call(func() { r.Load(s, nil) })
	return r
}

func (r *rig) edit(line string) {
	r.t.Helper()
	words := strings.Fields(line)
	cmd, err := r.doc.Session().Command(words[0], session.Edits()[words[0]], words[1:])
	OK(r.t, err)
	OK(r.t, r.doc.Apply(cmd, func(*session.Session) error { return nil }))
	r.Loop.Call(func() { r.Load(r.doc.Session(), nil) })
}

// play returns the left output.
func (r *rig) play(blocks int) (heard []float32) {
	out := dsp.NewPorts(2, block)
	for range blocks {
		r.Process(nil, out, block, 0, nil)
		r.Loop.Call(r.Poll)
		heard = append(heard, out[0]...)
	}
	return heard
}

const twoSends = "{'name':'A','nodes':[<>],'sends':[{'to':'Bus'},{'to':'Bus','pre':true}]},{'name':'B','nodes':[<>]},{'name':'Bus'}"

var valueEdits = []string{
	"set A/gain_db -6", "set A/pan 0.5", "set A/mute on", "set A/mute off", "set A/send1/gain_db -3", "set A/send2/gain_db -9",
	"set A/1/level 0.5", "set A/1/bypass on", "set A/1/bypass off", "set B/1/level 0.125", "set Master/gain_db 2", "tempo 90",
	"set A/transpose 3", "set A/key_low 40", "set A/closed on", "set A/midi_channel 2",
}

func TestValuesReachThePlanWithNoCompileAndSoundAsIfCompiled(t *testing.T) {
	for _, solo := range []string{"", "A", "B"} {
		updated, compiled := newRig(t, twoSends), newRig(t, twoSends)
		if solo != "" {
			updated.edit("set " + solo + "/solo on")
			compiled.edit("set " + solo + "/solo on")
		}
		plan, random := updated.processor.newest.Load(), rand.New(rand.NewPCG(3, 4))
		for range 200 {
			line, blocks := valueEdits[random.IntN(len(valueEdits))], random.IntN(6)
			updated.edit(line)
			compiled.edit(line)
			compiled.compile()
			if got, want := updated.play(blocks), compiled.play(blocks); !slices.Equal(got, want) {
				t.Fatalf("after %q they differ by %g", line, Difference(got, want))
			}
		}
		if updated.processor.newest.Load() != plan {
			t.Error("a value has made a new plan")
		}
		if updated.play(1); updated.Status().Head.Tempo != 90 {
			t.Error("the tempo has not reached the transport")
		}
	}
}

func TestAValueThatChangesLatencyComesWithItsPlan(t *testing.T) {
	r := newRig(t, twoSends)
	r.play(1)
	r.edit("set A/1/claim 300")
	if r.Total() != 300 {
		t.Errorf("the total is %d", r.Total())
	}
}

func TestATimedEditBeginsOneFadeBeforeItsFrameWhateverFollows(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<>]}")
	r.play(1)
	OK(t, r.Updates.LandOn(block+300+480, func() error {
		r.edit("set A/1/level 0.5")
		return nil
	}))
	r.edit("set A/pan -1")
	ticket := r.Ticket()
	heard := r.play(1)
	if !ticket.Reached() {
		t.Error("a later edit has had to wait")
	}
	r.compile()
	heard = append(heard, r.play(2)...)
	if first := slices.Index(heard, 0.5); first != 300 {
		t.Errorf("it begins on frame %d", first)
	}
}

func TestARemovedNodeIsClosedOnlyAfterItsFade(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<>]}")
	r.play(1)
	r.edit("remove A/1")
	if heard := r.play(2); r.closed != 0 || heard[len(heard)-1] == 0 {
		t.Errorf("%d nodes are closed in mid-fade", r.closed)
	}
	if heard := r.play(8); r.closed != 1 || heard[len(heard)-1] != 0 {
		t.Errorf("%d nodes are closed after the fade", r.closed)
	}
	r.edit("add A constant")
	r.Loop.Call(func() { r.Close() })
	if r.closed != 2 {
		t.Errorf("%d nodes are closed in the end", r.closed)
	}
}

func TestANodeThatCannotBeMadeIsAPlaceholderOrIsRefused(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<>,{'type':'constant','params':{'level':-1}}]}")
	var faults []string
	r.Nodes.Faults(func(place, fault string) { faults = append(faults, place+": "+fault) })
	if heard := r.play(1); heard[0] != 0.25 || !slices.Equal(faults, []string{`channel "A", node 2: it is negative`}) {
		t.Errorf("%g comes through, with faults %q", heard[0], faults)
	}

	OK(t, r.doc.Apply(session.Command{Verb: "copy", Subject: r.doc.Session().Channels[0].ID}, func(*session.Session) error { return nil }))
	for _, n := range r.doc.Session().Channels[1].Nodes {
		n.Model = 0 // They stand for new nodes, since the copy of a placeholder is not refused.
	}
	var refusal error
	r.Loop.Call(func() { r.Load(r.doc.Session(), func(cause error) { refusal = cause }) })
	Refused(t, refusal, `channel "A 2", node 2: it is negative`)
	if heard := r.play(8); slices.Max(heard) != 0.25 || r.closed != 1 {
		t.Errorf("the twin's sound node has played, or %d nodes are closed", r.closed)
	}
}
