package main

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

var (
	soakFor  = flag.Duration("soak", 20*time.Second, "how much audio TestSoak plays")
	soakSeed = flag.Uint64("soak.seed", 1, "the seed of its edits")
)

// gig is an engine on JACK, with a window, played song after song by a careless user.
// Nothing edits Witness, so each of its takes has to be its file, bit for bit.
type gig struct {
	*rand.Rand
	t                    *testing.T
	home                 string
	witness              []float32
	engine, window, jack *Process
	client               *control.Client
	keysLevel            atomic.Uint32
	down                 []int // keys
	edits, outages       int
	loudest              float32
}

var jamChannels = []string{"Beat", "Track", "Apart", "Bus"}

func newGig(t *testing.T) *gig {
	g := &gig{Rand: rand.New(rand.NewPCG(*soakSeed, 0)), t: t, home: newDesk(t), witness: Noise(50021, 0.1, 1)}
	WriteWAV(t, g.home, "witness.wav", 48000, g.witness)
	WriteWAV(t, g.home, "track.wav", 44100, Noise(60*44100, 0.1, 2))
	g.plugIn()
	g.engine = startEngine(t, "--backend", "jack", sessionWith(t, g.home, `
		{'name':'Witness','record':true,'nodes':[{'type':'player','params':{'file':'witness.wav','loop':true}}]},
		{'name':'Keys','record':true,'midi_in':['virtual','seq:out'],'nodes':[{'type':'synth'},{'type':'latency'}]},
		{'name':'Beat','sends':[{'to':'Bus'}],'nodes':[{'type':'drums'},{'type':'looper'}]},
		{'name':'Track','nodes':[{'type':'player','params':{'file':'track.wav','loop':true}},{'type':'limiter'}]},
		{'name':'Apart','nodes':[{'type':'drums','isolate':true},{'type':'looper','isolate':true}]},
		{'name':'Bus','nodes':[{'type':'delay'},{'type':'reverb'}]}`))
	g.window = openWindow(t, " - Tutti")
	var err error
	g.client, err = control.Dial("")
	OK(t, err)
	watcher, err := control.Dial("")
	OK(t, err)
	go func() {
		var state *control.State
		_ = watcher.Watch(func(s *control.State) { state = s }, func(p *control.Pulse) {
			for _, m := range p.Meters {
				if state != nil && m.ID == state.Session.Channels[1].ID {
					g.keysLevel.Store(math.Float32bits(m.Value[0]))
				}
			}
		})
	}()
	return g
}

func (g *gig) plugIn() { g.jack = StartJack(g.t, 48000, 512) }

// try fails the test only if the engine is gone: a random edit may well be refused.
func (g *gig) try(format string, args ...any) error {
	_, err := g.client.Do(control.Request{Words: strings.Fields(fmt.Sprintf(format, args...))})
	if g.engine.Ended() || g.window.Ended() {
		g.t.Fatalf("a crash: the engine %v, the window %v", g.engine.ProcessState, g.window.ProcessState)
	}
	return err
}

func (g *gig) do(lines ...string) {
	for _, line := range lines {
		OK(g.t, g.try("%s", line))
	}
}

func (g *gig) status() control.Status {
	s, err := control.Ask[control.Status](g.client, control.Request{Words: []string{"status"}})
	OK(g.t, err)
	return s
}

func (g *gig) pick(words ...string) string { return words[g.IntN(len(words))] }

func (g *gig) fiddle() {
	channel, on := g.pick(jamChannels...), g.pick("on", "off")
	node, added := fmt.Sprintf("%s/%d", channel, 1+g.IntN(4)), fmt.Sprintf("%s/%d", channel, 3+g.IntN(2))
	if g.try("%s", g.pick(
		"add "+channel+" "+g.pick("eq", "filter", "spectral", "limiter", "chorus", "delay", "reverb", "gate", "looper", "synth"),
		"remove "+added, "remove "+added, "move "+added+" 3", "set "+node+"/bypass "+on, "set "+added+"/isolate "+on,
		fmt.Sprintf("set %s/gain_db %d", channel, -g.IntN(30)), fmt.Sprintf("set Track/2/lookahead_ms %d", g.IntN(50)),
		"set "+channel+"/"+g.pick("mute", "solo", "live")+" "+on, "set "+channel+"/output "+g.pick("Bus", "Master"),
		"press "+node+"/"+g.pick("record", "overdub", "undo", "clear"), fmt.Sprint("tempo ", 80+g.IntN(80)),
		"store "+g.pick("A", "B", "C"), "scene "+g.pick("A", "B", "C"), g.pick("undo", "redo", "save"),
		g.pick("set Keys/1/bypass "+on, fmt.Sprint("set Keys/transpose ", g.IntN(12)), fmt.Sprint("set Keys/2/frames ", g.IntN(3000))),
	)) == nil {
		g.edits++
	}
	if key := 36 + g.IntN(48); len(g.down) < 4 {
		g.do(fmt.Sprintf("midi 90%02X64", key), g.pick("midi B0407F", "midi B04000"))
		g.down = append(g.down, key)
	} else {
		g.letGo(1 + g.IntN(4))
	}
}

func (g *gig) letGo(keys int) {
	for _, key := range g.down[:keys] {
		g.do(fmt.Sprintf("midi 80%02X00", key))
	}
	g.down = g.down[keys:]
}

func (g *gig) killNodes() {
	Eventually(g.t, "there is a node to kill", func() bool { return len(Children(g.engine.Process.Pid)) > 0 })
	for _, pid := range Children(g.engine.Process.Pid) {
		_ = syscall.Kill(pid, []syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP}[g.IntN(2)]) // It may just have ended.
	}
}

func (g *gig) killWindow() {
	g.window.End(syscall.SIGKILL)
	g.window = openWindow(g.t, " - Tutti")
}

func (g *gig) killDevice() {
	g.jack.End(syscall.SIGKILL)
	Eventually(g.t, "the device is missed", func() bool { return g.status().Device.StandIn })
	g.plugIn()
}

// song records so long, with a mishap half way, and returns how long it was.
func (g *gig) song(length time.Duration, mishap func()) (seconds float64) {
	sequencer := Start(g.t, "jack_midiseq", "seq", "24000", "0", "60", "18000", "12000", "67", "11000")
	playTo := func(seconds float64) {
		for g.status().Seconds < seconds {
			g.fiddle()
			time.Sleep(40 * time.Millisecond)
		}
	}
	recording := func() bool { s := g.status(); return s.Recording && s.Backend == "jack" }
	g.do("rewind", "record")
	playTo(length.Seconds() / 2)
	before := g.status().Seconds
	mishap()
	Eventually(g.t, "it records on", recording)
	playTo(max(length.Seconds(), g.status().Seconds+1))

	sequencer.End(syscall.SIGTERM) // One of its notes is always down.
	g.letGo(len(g.down))
	g.do("midi B04000", "set Keys/1/bypass off")
	Eventually(g.t, "no note is stuck", func() bool { return g.keysLevel.Load() == 0 })
	Eventually(g.t, "it still records", recording)
	g.do("stop")
	seconds = g.status().Seconds
	g.checkTakes(int(before*48000), int(seconds*48000+0.5))
	for _, channel := range jamChannels {
		for g.try("remove %s/3", channel) == nil { //nolint:revive // The condition does the work.
		}
	}
	g.do("reload Apart/1", "reload Apart/2")
	return seconds
}

// checkTakes wants all of a song on the disk, but for the time without a device.
func (g *gig) checkTakes(beforeMishap, frames int) {
	dir := filepath.Join(g.home, "takes")
	Eventually(g.t, "the takes are closed", func() bool { return !strings.Contains(strings.Join(g.openFiles(), " "), dir) })
	takes, _ := filepath.Glob(filepath.Join(dir, "*-Witness.wav"))
	outages := strings.Count(g.engine.Said(), "device is gone") - g.outages
	if g.outages += outages; len(takes) == 0 || len(takes) > 1+outages {
		g.t.Fatalf("%d takes, after %d outages", len(takes), outages)
	}
	for i, path := range takes {
		take := ReadAudio(g.t, path)[0]
		start := frames - len(take)
		if i == 0 {
			start = 0
		} else if i < len(takes)-1 {
			start = slices.Index(g.witness, take[0])
		}
		for k, x := range take {
			if x != g.witness[(start+k)%len(g.witness)] {
				g.t.Fatalf("%s is wrong from frame %d of %d", path, k, len(take))
			}
		}
		master := ReadAudio(g.t, strings.Replace(path, "Witness", "Master", 1))[0]
		keys := ReadAudio(g.t, strings.Replace(path, "Witness", "Keys", 1))[0]
		if outages == 0 && (len(take) != frames || len(master) != frames || len(keys) != frames) || i == 0 && len(take) < beforeMishap {
			g.t.Fatalf("%s has %d frames, Master %d and Keys %d, of %d", path, len(take), len(master), len(keys), frames)
		}
		g.loudest = max(g.loudest, min(dsp.Peak(keys), dsp.Peak(master)))
	}
	OK(g.t, os.RemoveAll(dir))
}

func (g *gig) openFiles() (paths []string) {
	links, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", g.engine.Process.Pid))
	for _, link := range links {
		path, _ := os.Readlink(link)
		paths = append(paths, path)
	}
	return paths
}

func TestSoak(t *testing.T) {
	g := newGig(t)
	mishaps := []func(){g.killNodes, g.killWindow, g.killDevice, func() { g.do("set Keys/1/isolate on"); g.killNodes(); g.do("undo") }}
	var memory, files []float64
	var played float64
	for played < soakFor.Seconds() || len(memory) < len(mishaps) {
		played += g.song(min(*soakFor/5, 30*time.Second), mishaps[len(memory)%len(mishaps)])
		memory, files = append(memory, math.Round(Resident(t, g.engine.Process.Pid))), append(files, float64(len(g.openFiles())))
	}
	t.Logf("%.0f s in %d songs, with %d edits and %d outages\nMB: %v\nopen files: %v", played, len(memory), g.edits, g.outages, memory, files)
	if g.loudest < 0.05 || g.edits < 40 {
		t.Errorf("too little has happened: %d edits, and a level of %g", g.edits, g.loudest)
	}
	// The first quarter fills the undo history. A short run has no trend to look at.
	for name, series := range map[string][]float64{"memory": memory, "open files": files} {
		if n := len(series) / 4; n >= 4 && median(series[3*n:]) > 1.15*median(series[n:2*n]) {
			t.Errorf("%s grew from %g to %g", name, median(series[n:2*n]), median(series[3*n:]))
		}
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
