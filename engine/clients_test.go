package engine

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
	. "tutti/internal/testkit"
)

func TestNoCommandPanicsWhileTheEngineQuits(t *testing.T) {
	Home(t)
	for range 3 {
		s := newStage(t, "{'name':'A','nodes':[<dc>,<looper>]}", null)
		var clients sync.WaitGroup
		for _, line := range []string{"press A/2/record", "view A/2", "status", "add A eq", "save", "audio block=64", "measure A/1"} {
			client, err := control.Dial("")
			OK(t, err)
			request := s.request(line)
			clients.Go(func() {
				for err := error(nil); !errors.Is(err, control.ErrGone); {
					_, err = client.Do(request)
				}
			})
		}
		s.do("play", "quit").crash()
		clients.Wait()
	}
}

// With -race, this is what checks that each field stays on its own goroutine.
func TestRandomCommandsFromSeveralClientsWithSlowAndHangingNodes(t *testing.T) {
	t.Chdir(t.TempDir()) // A random snapshot may name a file there.
	Home(t)
	shortenLimits(t, 300*time.Millisecond)
	slow, slowKind := newSloth(t)
	hanging, hangingKind := newSloth(t)
	hangingKind.Name = "hanging"
	hanging.save.shut.Store(true)
	hanging.close.shut.Store(true)
	s := newStage(t, "{'name':'A','nodes':[<dc>,<sloth>]},{'name':'B','nodes':[<looper>]},{'name':'C'}", control.Audio{Backend: "null", Rate: 8000, Block: 16}, slowKind, hangingKind)
	state, _ := s.watch()

	var accepted atomic.Int32
	var clients sync.WaitGroup
	for seed := range uint64(4) {
		client, err := control.Dial("")
		OK(t, err)
		random := rand.New(rand.NewPCG(seed, 12))
		clients.Go(func() {
			for range 150 {
				slow.load.shut.Store(random.IntN(3) == 0)
				slow.save.shut.Store(random.IntN(3) == 0)
				slow.fails.Store(random.IntN(5) == 0)
				hanging.load.shut.Store(random.IntN(2) == 0)
				request := randomRequest(random, state.Load().Session)
				request.Dir = s.dir
				_, err := client.Do(request)
				if err == nil {
					accepted.Add(1)
				} else if errors.Is(err, control.ErrGone) {
					t.Errorf("the engine has gone, at %+v", request)
					return
				}
			}
		})
	}
	clients.Wait()

	slow.load.shut.Store(false)
	slow.save.shut.Store(false)
	if accepted.Load() < 200 {
		t.Errorf("only %d commands were accepted", accepted.Load())
	}
	mixerOfOne := File(t, s.dir, "one.json", sessionText("{'name':'A','nodes':[<dc>]}"))
	s.do("stop", "open "+mixerOfOne).wantLevel("A", 0.25)
	Eventually(t, "every slow node is closed", func() bool { return slow.open.Load() == 0 })
	s.do("quit")
}

// randomRequest returns typed words, or any verb with any subject, as a careless client sends it.
func randomRequest(random *rand.Rand, s *session.Session) control.Request {
	pick := func(words ...string) string { return words[random.IntN(len(words))] }
	c := s.Channels[random.IntN(len(s.Channels))]
	if random.IntN(4) == 0 {
		subjects := []session.ID{0, c.ID, c.ID + 1, c.ID + 2, math.MaxUint32}
		return control.Request{Command: &session.Command{
			Verb: pick("press", "view", "show", "set", "note", "learn", "map", "preset", "reload", "move", "remove",
				"add", "copy", "send", "scene", "ping", "snapshot", "import", "event", "midi", "favourite", "clock"),
			Subject: subjects[random.IntN(len(subjects))],
			Args:    []string{pick("count", "record", "mute", "1"), "1"}[:random.IntN(3)],
		}}
	}
	node := fmt.Sprintf("%s/%d", c.Name, 1+random.IntN(3))
	words, _ := session.Words(pick(
		"add "+c.Name+" "+pick("sloth", "sloth", "hanging", "looper", "limiter"),
		"remove "+node,
		"reload "+node,
		"move "+node+" 1",
		"press "+node+"/"+pick("count", "record"),
		"view "+node,
		"set "+node+"/"+pick("bypass on", "bypass off", "level 0.3", "lookahead_ms 3"),
		"set "+c.Name+"/"+pick("gain_db -3", "mute on", "mute off", "solo on", "solo off"),
		pick("copy ", "remove ")+c.Name,
		pick("undo", "undo", "redo", "channel", "store S", "scene S"),
		pick("play", "stop", "record", "rewind", "status", "latency"),
		pick("save", "status", "tempo 140", "tempo 90", "audio rate=16000", "audio rate=8000"),
	))
	return control.Request{Words: words}
}
