package main

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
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
	OK(g.t, g.checkAlive())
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
	g.do("rewind", "record")
	playTo(length.Seconds() / 2)
	before := g.status().Seconds
	mishap()
	Eventually(g.t, "it records on", g.records)
	playTo(max(length.Seconds(), g.status().Seconds+1))

	sequencer.End(syscall.SIGTERM) // One of its notes is always down.
	g.letGo(len(g.down))
	g.do("midi B04000", "set Keys/1/bypass off")
	OK(g.t, g.checkSilence(30*time.Second))
	Eventually(g.t, "it still records", g.records)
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

// checkTakes reads a song's takes, judges them, and deletes them.
func (g *gig) checkTakes(beforeMishap, frames int) {
	dir := filepath.Join(g.home, "takes")
	g.awaitClosedTakes()
	song := recordedSong{frames: frames, beforeMishap: beforeMishap}
	song.outages = strings.Count(g.engine.Said(), "device is gone") - g.outages
	g.outages += song.outages
	paths, _ := filepath.Glob(filepath.Join(dir, "*-Witness.wav"))
	for _, path := range paths {
		of := func(channel string) []float32 { return ReadAudio(g.t, strings.Replace(path, "Witness", channel, 1))[0] }
		take := soakTake{witness: of("Witness"), master: of("Master"), keys: of("Keys")}
		song.takes = append(song.takes, take)
		g.loudest = max(g.loudest, min(dsp.Peak(take.keys), dsp.Peak(take.master)))
	}
	OK(g.t, song.check(g.witness))
	OK(g.t, os.RemoveAll(dir))
}

func (g *gig) awaitClosedTakes() {
	dir := filepath.Join(g.home, "takes")
	Eventually(g.t, "the takes are closed", func() bool { return !strings.Contains(strings.Join(g.openFiles(), " "), dir) })
}

func TestSoak(t *testing.T) {
	g := newGig(t)
	mishaps := []func(){g.killNodes, g.killWindow, g.killDevice, func() { g.do("set Keys/1/isolate on"); g.killNodes(); g.do("undo") }}
	var songs footprint
	var played float64
	for played < soakFor.Seconds() || len(songs.memory) < len(mishaps) {
		played += g.song(min(*soakFor/5, 30*time.Second), mishaps[len(songs.memory)%len(mishaps)])
		songs.measure(g)
	}
	t.Logf("%.0f s in %d songs, with %d edits and %d outages\n%v", played, len(songs.memory), g.edits, g.outages, songs)
	OK(t, checkEffort(g.edits, g.loudest))
	// Songs differ too much for a few of them to show a trend. TestSoakDrills needs no long run.
	if len(songs.memory) >= drills {
		OK(t, songs.checkLeaks())
	}
}
