package engine

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// randomGraph routes only to later channels, so that it has no feedback. Its
// first two channels always differ in latency.
func randomGraph(random *rand.Rand) string {
	count := 2 + random.IntN(10)
	channels := []string{"{'name':'A','nodes':[<impulse>]}", "{'name':'B','nodes':[<impulse>,D(77)]}"}
	for i := range count {
		later := func() string {
			if n := i + 1 + random.IntN(count-i); n < count {
				return fmt.Sprint("C", n)
			}
			return "Master"
		}
		var chain, sends []string
		for range random.IntN(5) {
			kinds := []string{"<impulse>", "<limiter>", fmt.Sprintf("D(%d)", random.IntN(3000)),
				fmt.Sprintf("{'type':'latency','bypass':true,'params':{'frames':%d}}", random.IntN(500))}
			if i > 0 {
				kinds = append(kinds, fmt.Sprintf("{'type':'compressor','params':{'ratio':1},'sidechain':'C%d'}", random.IntN(i)))
			}
			chain = append(chain, kinds[random.IntN(len(kinds))])
		}
		for range random.IntN(3) {
			sends = append(sends, fmt.Sprintf("{'to':'%s','gain_db':-6,'pre':%t}", later(), random.IntN(2) == 0))
		}
		channels = append(channels, fmt.Sprintf("{'name':'C%d','output':'%s','nodes':[%s],'sends':[%s]}",
			i, later(), strings.Join(chain, ","), strings.Join(sends, ",")))
	}
	return strings.Join(channels, ",")
}

func TestRandomGraphsPutAnImpulseOnOneFrame(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		graph := randomGraph(random)
		for _, compensate := range []string{"on", "off"} {
			r := newRig(t, graph, rigOptions{block: 700}).do("compensate "+compensate, "play")
			r.block = func() int { return 1 + random.IntN(700) }
			total := int(r.Mixer.Total())
			frames := slices.Sorted(maps.Keys(Hits(r.run(total + 2000))))
			if aligned := slices.Equal(frames, []int{total}); aligned != (compensate == "on") {
				t.Fatalf("seed %d, compensation %s: sound on frames %v, with a total of %d", seed, compensate, frames, total)
			}
			for _, p := range r.Latency().Paths {
				if compensate == "on" && int(p.Total) != total {
					t.Fatalf("seed %d: %s adds up to %d, not %d", seed, p.Name(), p.Total, total)
				}
			}
		}
	}
}

func TestASendThroughLatencyMeetsTheDryPath(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<impulse>],'sends':[{'to':'Bus'}]}, {'name':'Bus','nodes':[D(516)]}", rigOptions{})
	wantHits(t, r.do("play").run(beat), map[int]float32{516: 0.5})
	r.do("remove Bus/1", "add Master latency", "set Master/1/frames 516").run(beat)
	wantHits(t, r.do("rewind").run(beat), map[int]float32{516: 0.5})
}

func TestInsertingAndRemovingLatencyRealignsWithAFade(t *testing.T) {
	const channels = "{'name':'A','nodes':[<sine>]}, {'name':'B','nodes':[<sine>]}"
	plain := newRig(t, channels, rigOptions{}).run(3 * beat)
	r := newRig(t, channels, rigOptions{})
	r.run(beat)
	r.do("add B latency", "set B/2/frames 4096").run(beat)
	if d := Difference(r.heard[beat+5000:], plain[beat+5000-4096:2*beat-4096]); d != 0 {
		t.Errorf("with the node, the mix is off by %g", d)
	}
	r.do("remove B/2").run(beat)
	if d := Difference(r.heard[2*beat+1000:], plain[2*beat+1000:]); d != 0 {
		t.Errorf("without it again, the mix is off by %g", d)
	}
	wantSmooth(t, r.heard)
}

func TestALateReportIsFollowedAlsoAfterReopening(t *testing.T) {
	o := rigOptions{types: []*nodes.Type{lateReporter()}}
	r := newRig(t, "{'name':'A','nodes':[<impulse>]}, {'name':'B','nodes':[<impulse>,<late>]}", o)
	for range 2 {
		wantHits(t, r.do("play").run(2*rate), map[int]float32{0: 0.25, 14400: 0.25})
		wantHits(t, r.do("rewind").run(rate), map[int]float32{14400: 0.5})
		r.do("save")
		doc, err := session.Open(r.Doc.Path(), r.Types)
		OK(t, err)
		r = newRig(t, "", o)
		r.Doc = doc
		r.reload()
	}
}

func TestASidechainMeetsItsInput(t *testing.T) {
	// Wherever the two differ, this leaves sound.
	null := nodeType("null", func(_ *scripted, b *nodes.Block) {
		for i, x := range b.Side[0] {
			b.Audio[0][i] -= x / 2
		}
	})
	null.Side = nodes.Sidechain
	for _, c := range [][2]string{{",D(1000)", ""}, {"", ",D(1000)"}} {
		channels := fmt.Sprintf("{'name':'Key','mute':true,'nodes':[<impulse>%s]},"+
			"{'name':'A','nodes':[<impulse>%s,{'type':'null','sidechain':'Key'}]}", c[0], c[1])
		r := newRig(t, channels, rigOptions{types: []*nodes.Type{null}})
		wantHits(t, renderOf(t, r.Doc, testCatalog(), Rendering{Seconds: 0.1}), map[int]float32{0: 0.125})
		wantHits(t, r.do("play").run(5000), map[int]float32{1000: 0.125})

		// The real compressor catches the impulse only if its key is on time.
		channels = strings.Replace(channels, "'null'", "'compressor','params':{'attack_ms':0,'threshold_db':-40}", 1)
		if peak := dsp.Peak(newRig(t, channels, rigOptions{}).do("play").run(5000)); peak > 0.03 || peak == 0 {
			t.Errorf("the compressor left a peak of %g", peak)
		}
	}
}

func TestAHundredLoopsStayTogether(t *testing.T) {
	dir, bar := t.TempDir(), make([]float32, 4*beat)
	bar[0] = 0.25
	WriteWAV(t, dir, "bar.wav", rate, bar)
	const player = "{'type':'player','params':{'file':'bar.wav','loop':true}}"
	doc := open(t, dir, "{'name':'A','nodes':["+player+"]}, {'name':'B','nodes':["+player+",D(3000)]}", testCatalog())
	want := map[int]float32{}
	for i := range 100 {
		want[i*96000] = 0.5
	}
	wantHits(t, renderOf(t, doc, testCatalog(), Rendering{Seconds: 200, Block: 1000}), want)
}

func TestALiveChannelIsNeitherDelayedNorWaitedFor(t *testing.T) {
	r := newRig(t, "{'name':'Slow','mute':true,'nodes':[D(1000)]}, {'name':'Guitar','live':true,'nodes':[<input>,D(30)]}", rigOptions{})
	r.Fit()
	r.In[0][0] = 0.5
	r.Step(128)
	wantHits(t, r.Out[0], map[int]float32{30: 0.5})
	if r.do("set Guitar/2/frames 5000"); r.Mixer.Total() != 1000 {
		t.Errorf("the live channel made the total %d", r.Mixer.Total())
	}
}

func TestALiveChannelsNodesPlayOnTheBeatThatIsHeard(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<impulse>,D(1000)]}, {'name':'L','live':true,'nodes':[<impulse>,D(30)]}, {'name':'Master','nodes':[D(7)]}", rigOptions{})
	wantHits(t, r.do("play").run(3000), map[int]float32{1007: 0.5})
}

func TestOverridesAndOverlongReports(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<impulse>]}, {'name':'B','nodes':[<impulse>,{'type':'latency','params':{'frames':480,'claim':0}}]}", rigOptions{})
	wantHits(t, r.do("play").run(beat), map[int]float32{0: 0.25, 480: 0.25})
	r.do("set B/2/latency 480").run(beat)
	wantHits(t, r.do("rewind").run(beat), map[int]float32{480: 0.5})

	r.do("set B/2/latency auto", "set B/2/claim 480001")
	if r.Mixer.Total() != 0 || !strings.Contains(r.warnings(), `channel "B", node 2: its latency is over 10 s`) {
		t.Errorf("total %d, warnings %q", r.Mixer.Total(), r.warnings())
	}
}

func TestHardwareOutputsLineUp(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<impulse>,D(100)]}, {'name':'Cue','device':'3','nodes':[<impulse>]}", rigOptions{})
	wantHits(t, r.do("play").run(128), map[int]float32{100: 0.25})
	wantHits(t, r.Out[2], map[int]float32{100: 0.25})
}
