package control

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"testing"

	"tutti/engine/session"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

func TestChangesRebuildEveryStateAndLeaveOutWhatIsTheSame(t *testing.T) {
	library := nodes.Catalog{{Name: "gain", Params: []nodes.Param{{Key: "db", Max: 9}}}}
	doc, random := session.NewDocument(session.New(), "", library), rand.New(rand.NewPCG(5, 6))
	snapshot := func(latency nodes.Frames) *State {
		s := &State{Session: doc.Session(), Latency: latency, Nodes: map[session.ID]NodeState{}}
		for _, c := range s.Session.Channels {
			for _, n := range c.Nodes {
				s.Nodes[n.ID] = NodeState{Loading: n.Bypass}
			}
		}
		return s
	}
	sent, received := snapshot(0), &State{}
	OK(t, json.Unmarshal(encode(sent), received))
	for i := range 500 {
		c := doc.Session().Channels[random.IntN(len(doc.Session().Channels))]
		edits := []session.Command{
			{Verb: "channel"},
			{Verb: "add", Subject: c.ID, Args: []string{"gain"}},
			{Verb: "move", Subject: c.ID, Args: []string{"1"}},
			{Verb: "set", Subject: c.ID, Args: []string{"gain_db", "-3"}},
			{Verb: "set", Subject: c.ID + 1, Args: []string{"bypass", "on"}},
			{Verb: "remove", Subject: c.ID + session.ID(random.IntN(3))},
		}
		edit := edits[random.IntN(len(edits))]
		refused := doc.Apply(edit, func(*session.Session) error { return nil })
		now := snapshot(nodes.Frames(i))
		news := changesBetween(sent, now)
		if edit.Arg(0) == "gain_db" && refused == nil && (len(news.Channels) != 1 || len(news.Nodes)+len(news.Order) > 0) {
			t.Fatalf("a fader step sends %s", encode(news))
		}
		var err error
		received, err = applyChanges(received, encode(news))
		OK(t, err)
		if !bytes.Equal(encode(received), encode(now)) {
			t.Fatalf("after %+v the watcher has\n%s, not\n%s", edit, encode(received), encode(now))
		}
		sent = now
	}
}
