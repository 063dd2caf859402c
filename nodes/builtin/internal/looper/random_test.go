package looper

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/nodetest"
)

// leader carries out a looper's request as the transport would.
type leader struct{ tempo nodes.Tempo }

func (l *leader) Lead(tempo nodes.Tempo) { l.tempo = tempo }

func TestAnyOrderOfPressesLeavesALooperThatPlaysAndSaves(t *testing.T) {
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 1))
		h, lead := nodetest.New(t, &Type, fmt.Sprint("keep_bars=1 feedback=80 bars=", seed%2)), &leader{}
		n := h.Node.(*looper)
		n.leader = lead
		h.Sync.Tempo = 400
		for step := range 150 {
			switch pick := random.IntN(20); {
			case pick < len(Type.Actions):
				n.Act(pick, h.Frame-nodes.Frames(random.IntN(500)))
			case pick < 15:
				n.Act(loopRecord, h.Frame)
			case pick < 17:
				h.Set(map[string]string{"quantize": Type.Params[looperQuantize].Choices[random.IntN(3)], "reverse": fmt.Sprint(random.IntN(2)), "half_speed": fmt.Sprint(random.IntN(2))})
			case pick == 17:
				h.Sync.Playing = !h.Sync.Playing
			case pick == 18:
				h.Sync.Beat = 0
			default:
				h.Sync.Tempo = nodes.Tempo(300 + random.IntN(200))
			}
			out := h.Play(Noise(1+random.IntN(9000), 0.01, seed))[0]
			if lead.tempo != 0 {
				h.Sync = nodes.Sync{Rate: nodetest.Rate, Tempo: lead.tempo, Metre: h.Sync.Metre, Playing: true}
				lead.tempo = 0
			}
			if peak := dsp.Peak(out); !(peak < 0.2) {
				t.Fatalf("seed %d, step %d: a peak of %g", seed, step, peak)
			}
			if step%5 == 0 && n.State() != nil {
				_, err := loadLoop(stateOf(t, h))
				OK(t, err)
			}
		}

		h.Sync.Playing = false
		rest(h, bar)
		rest(h, beat, loopClear, loopClear)
		if n.pass.open() || n.State() != nil {
			t.Errorf("seed %d: it cannot be cleared", seed)
		}
	}
}
