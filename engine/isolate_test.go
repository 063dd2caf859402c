package engine

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/hosting/child"
	"tutti/internal/hosting/nodehost"
	"tutti/internal/hosting/nodeserver"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

// The test binary is its own isolated node.
func TestMain(m *testing.M) {
	if conns, _ := child.Parents(len(os.Args) - 1); conns != nil {
		_ = nodeserver.Child(conns, func(i int, _ nodes.Type) (*nodes.Type, error) {
			return testCatalog(&moodyType, &pedalType, &librarianType).Lookup(os.Args[1+i])
		})
		syscall.Exit(0)
	}
	m.Run()
}

func isolatable(catalog nodes.Catalog) nodes.Catalog {
	self, _ := os.Executable()
	for i, original := range catalog {
		t := *original
		t.NewApart, catalog[i] = func() nodes.Node { return nodehost.Isolated(&t, []string{self}, t.Name) }, &t
	}
	return catalog
}

// moody inverts, and claims 100 frames that it does not have. Its state is a
// count of its presses, by which it scales. It can be told to misbehave.
type moody struct {
	nodes.Setup
	presses atomic.Uint64
}

var moodyType = nodes.Type{
	Name: "moody", Hears: true, Speaks: true, Actions: []nodes.Param{{Key: "count"}}, New: func() nodes.Node { return &moody{} },
	Params: []nodes.Param{{Key: "mood", Kind: nodes.Choice, Max: 3, Choices: []string{"fine", "slow", "loud", "suicidal"}}},
}

func (n *moody) Prepare(s nodes.Setup) error {
	presses, _ := strconv.ParseUint(string(s.State), 10, 64)
	n.presses.Store(presses)
	s.Remote.Send(nodes.LatencyReport(100))
	return nil
}

func (n *moody) Process(b *nodes.Block) {
	gain := -1 - float32(n.presses.Load())
	switch b.Values.Int(0) {
	case 1:
		time.Sleep(30 * time.Millisecond)
	case 2:
		gain = 1e30
	case 3:
		syscall.Exit(1)
	}
	dsp.Scale(b.Audio[0], gain)
	for _, m := range b.MIDI {
		m.Data1 += 12
		b.Emit(m)
	}
}

func (n *moody) Act(int, nodes.Frames) { n.presses.Add(1) }
func (n *moody) Revision() uint64      { return n.presses.Load() }
func (n *moody) State() io.WriterTo    { return strings.NewReader(fmt.Sprint(n.presses.Load())) }

func TestAnIsolatedNodeRendersBitForBit(t *testing.T) {
	dir := t.TempDir()
	file := WriteWAV(t, dir, "noise.wav", 44100, Noise(30000, 0.5, 1))
	song := File(t, dir, "song.mid", fourNotes)
	for _, kind := range builtin.Catalog() {
		script := fmt.Sprintf("0.1 preset A/3 %s\n0.2 tempo 151\n0.3 rewind\n", kind.Presets[len(kind.Presets)-1].Name)
		settings := map[bool]string{true: ",'sidechain':'B'"}[kind.Side == nodes.Sidechain]
		if kind.Find(nodes.File) >= 0 {
			settings = fmt.Sprintf(",'params':{'file':%q}", map[bool]string{false: file, true: song}[kind.Speaks])
		}
		if kind.Name == "looper" {
			settings, script = ",'params':{'quantize':'spot'}", "0.05 press A/3/record\n0.2 press A/3/record\n"
		}
		var heard [2][]float32
		for i, apart := range []bool{false, true} {
			doc := open(t, dir, fmt.Sprintf(`{'name':'B','nodes':[<drums>,D(50)]},
				{'name':'A','nodes':[{'type':'midiplayer','params':{'file':%q}},<sine>,{'type':'%s','isolate':%t%s},<tick>]}`, song, kind.Name, apart, settings), testCatalog())
			heard[i] = renderOf(t, doc, testCatalog(), Rendering{Seconds: 0.6, Block: 200, Input: file, Script: File(t, dir, "script", script)})
		}
		if !slices.Equal(heard[0], heard[1]) || dsp.Peak(heard[0]) == 0 {
			t.Errorf("%s differs by %g", kind.Name, Difference(heard[0], heard[1]))
		}
	}
}

const moodyChannel = "{'name':'A','nodes':[<dc>,{'type':'moody','isolate':true}]}"

func moodyRig(t *testing.T, channels string, live bool) *rig {
	return newRig(t, channels, rigOptions{types: []*nodes.Type{&moodyType}, live: live})
}

// until plays no faster than a real clock, and returns how many frames it took.
func (r *rig) until(what string, condition func() bool) (frames int) {
	r.t.Helper()
	for ; frames == 0 || !condition(); frames += 128 {
		if frames > 30*rate {
			r.t.Fatalf("gave up waiting until %s: %s", what, r.warnings())
		}
		time.Sleep(r.Device.Rate.Duration(128))
		r.run(128)
	}
	return frames
}

func (r *rig) settlesAt(port int, level float32) func() bool {
	return func() bool { return r.Out[port][0] == level && r.Out[port][127] == level }
}

func TestALateNodeGivesWayToItsDrySignalAtItsLatency(t *testing.T) {
	r := moodyRig(t, "{'name':'A','nodes':[<sine>,{'type':'moody','isolate':true}]}", true)
	dry := newRig(t, "{'name':'A','nodes':[<sine>,D(100)]}", rigOptions{})
	wet := newRig(t, "{'name':'A','nodes':[<sine>,{'type':'utility','params':{'invert':true}}]}", rigOptions{})
	like := func(twin *rig) func() bool {
		return func() bool {
			twin.run(len(r.heard) - len(twin.heard))
			return slices.Equal(r.heard[len(r.heard)-128:], twin.heard[len(r.heard)-128:])
		}
	}
	r.until("it plays", like(wet))
	r.do("set A/2/mood slow").until("the dry signal stands in", like(dry))
	r.do("set A/2/mood fine").until("it is back", like(wet))
	if wantSmooth(t, r.heard); r.warnings() != "" {
		t.Error(r.warnings())
	}
}

func TestARenderWaitsForASlowNode(t *testing.T) {
	r := moodyRig(t, moodyChannel, false).do("set A/2/mood slow")
	if heard := r.run(1280); slices.Max(heard) != -0.25 || slices.Min(heard) != -0.25 {
		t.Error("a block was dropped")
	}
}

func ourChildren(before []int) []int {
	return slices.DeleteFunc(Children(os.Getpid()), func(pid int) bool { return slices.Contains(before, pid) })
}

func TestANodeComesBackWithItsStateAndLetsGoOfItsNotes(t *testing.T) {
	others, held := Children(os.Getpid()), 0
	counter := nodeType("count", func(_ *scripted, b *nodes.Block) {
		for _, m := range b.MIDI {
			held += map[byte]int{nodes.NoteOn: 1, nodes.NoteOff: -1}[m.Kind()]
		}
	})
	counter.Hears = true
	r := newRig(t, "{'name':'A','nodes':[<dc>,{'type':'moody','isolate':true},<count>]}", rigOptions{types: []*nodes.Type{&moodyType, counter}, live: true})
	r.do("press A/2/count", "note A 60 100").until("it has counted", r.settlesAt(0, -0.5))
	r.until("the host knows", func() bool { return r.Doc.Unsaved() && held == 2 })
	r.do("save")
	OK(t, syscall.Kill(ourChildren(others)[0], syscall.SIGKILL))
	r.until("it is flagged", func() bool { return strings.Contains(r.warnings(), "it crashed, and was restarted") })
	r.until("it is back", func() bool { return r.settlesAt(0, -0.5)() && held == 1 })
}

func TestAfterThreeRestartsANodeStaysOffUntilItIsReloaded(t *testing.T) {
	for mood, cause := range map[string]string{"suicidal": "it crashed, after 3 restarts", "loud": "nonsense, after 3 restarts"} {
		for _, live := range []bool{false, true} {
			r := moodyRig(t, moodyChannel, live).do("set A/2/mood " + mood)
			r.until("it stays off", func() bool { return strings.Contains(r.warnings(), cause) })
			if r.do("set A/2/mood fine").run(1280); !r.settlesAt(0, 0.25)() || dsp.Peak(r.heard) > 0.5 {
				t.Errorf("%s: %g comes through, after a peak of %g", mood, r.Out[0][0], dsp.Peak(r.heard))
			}
			r.do("reload A/2").until("it is back", r.settlesAt(0, -0.25))
		}
	}
}

// sharedRanges returns the addresses of a process's shared memory with nodes.
func sharedRanges(t *testing.T, pid int) (ranges [][2]int64) {
	maps, err := os.ReadFile(fmt.Sprintf("/proc/%d/maps", pid))
	OK(t, err)
	for line := range strings.Lines(string(maps)) {
		var span [2]int64
		if _, _ = fmt.Sscanf(line, "%x-%x", &span[0], &span[1]); strings.Contains(line, "tutti-node") {
			ranges = append(ranges, span)
		}
	}
	return ranges
}

func scribble(t *testing.T, pid int, random io.Reader) {
	memory, err := os.OpenFile(fmt.Sprintf("/proc/%d/mem", pid), os.O_WRONLY, 0)
	OK(t, err)
	defer func() { _ = memory.Close() }()
	span := sharedRanges(t, pid)[0]
	junk := make([]byte, span[1]-span[0])
	_, _ = random.Read(junk)
	_, err = memory.WriteAt(junk, span[0])
	OK(t, err)
}

func TestAHundredFailuresLeaveTheOtherChannelsExact(t *testing.T) {
	const band = "{'name':'B','nodes':[<drums>,<reverb>]},{'name':'A','device':'3/4','nodes':[<dc>,"
	Eventually(t, "earlier nodes are gone", func() bool { return len(sharedRanges(t, os.Getpid())) == 0 })
	others := Children(os.Getpid())
	files, _ := os.ReadDir("/proc/self/fd")
	r := moodyRig(t, band+"{'type':'moody','isolate':true}]}", true).do("play")
	random, slowest := rand.NewChaCha8([32]byte{5}), 0
	alone := func() bool { return len(ourChildren(others)) == 1 && r.settlesAt(2, -0.25)() }
	for i := range 100 {
		if i%3 == 0 && i > 0 { // A fourth failure would leave it off.
			r.do("reload A/2")
		}
		r.until("it plays", alone)
		pid := ourChildren(others)[0]
		switch (i + i/3) % 3 {
		case 0:
			OK(t, syscall.Kill(pid, syscall.SIGKILL))
		case 1:
			OK(t, syscall.Kill(pid, syscall.SIGSTOP))
		default:
			scribble(t, pid, random)
		}
		frames := r.until("it is back", func() bool { return alone() && ourChildren(others)[0] != pid })
		if slowest = max(slowest, frames); frames > rate {
			t.Errorf("failure %d took %d frames", i, frames)
		}
	}
	t.Logf("the slowest return took %d ms of audio", slowest*1000/rate)
	if calm := newRig(t, band+"D(100)]}", rigOptions{}).do("play").run(len(r.heard)); !slices.Equal(r.heard, calm) || dsp.Peak(calm) == 0 {
		t.Errorf("the other channel differs by %g", Difference(r.heard, calm))
	}
	_ = r.Close()
	Eventually(t, "nothing is left", func() bool {
		now, _ := os.ReadDir("/proc/self/fd")
		return len(ourChildren(others)) == 0 && len(sharedRanges(t, os.Getpid())) == 0 && len(now) <= len(files)
	})
}

func TestIsolationAllocatesNothing(t *testing.T) {
	wantNoGarbage(t, newRig(t, "{'name':'A','nodes':[<sine>,{'type':'compressor','isolate':true}]}", rigOptions{live: true}))
}

// BenchmarkIsolation times what a block of 128 frames gains for each of eight
// nodes that is moved into a process of its own.
func BenchmarkIsolation(b *testing.B) {
	chain := func(apart bool) *rig {
		r := newRig(b, "{'name':'A','nodes':[<dc>"+strings.Repeat(fmt.Sprintf(",{'type':'utility','isolate':%t}", apart), 8)+"]}", rigOptions{})
		r.run(128)
		return r
	}
	inside, apart := chain(false), chain(true)
	var extra time.Duration
	for b.Loop() {
		start := time.Now()
		inside.Step(128)
		middle := time.Now()
		apart.Step(128)
		extra += time.Since(middle) - middle.Sub(start)
	}
	b.ReportMetric(extra.Seconds()*1e6/8/float64(b.N), "µs/node")
}
