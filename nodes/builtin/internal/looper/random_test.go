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

// The count is the whole process's, and the runtime now and then adds one. So each press is
// tried on several loopers that are alike, and only what all of them allocate survives the mean.
func TestNoButtonAllocatesOnTheAudioThread(t *testing.T) {
	var hosts [6]*nodetest.Host
	for i := range hosts {
		hosts[i] = nodetest.New(t, &Type, "quantize=spot feedback=50")
	}
	b := nodes.Block{Audio: dsp.NewStereo(256)}
	for i, action := range []int{loopPedal, loopOverdub, loopMultiply, loopStop, loopRestart, loopUndo, loopRedo, loopOverdub, loopClear} {
		for _, h := range hosts {
			rest(h, 256)
			h.Set(map[string]string{"reverse": fmt.Sprint(i % 2), "half_speed": fmt.Sprint(i / 2 % 2)})
			h.Sync.Tempo++
			h.Node.(nodes.Actor).Act(action, h.Frame)
		}
		next := 0
		if n := testing.AllocsPerRun(len(hosts)-1, func() {
			h := hosts[next]
			next++
			for range 60 {
				b = nodes.Block{Audio: b.Audio, Values: h.Values, Sync: h.Sync, Now: h.Sync, Frame: h.Frame}
				h.Node.Process(&b)
				h.Frame += 256
				h.Sync = h.Sync.After(256)
			}
		}); n != 0 {
			t.Errorf("%s: %g allocations", Type.Actions[action].Key, n)
		}
	}
}
