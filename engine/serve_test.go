package engine

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"tutti/assets"
	"tutti/engine/control"
	"tutti/engine/session"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// stage is a live engine in the test's own process, and a client of it.
type stage struct {
	t      testing.TB
	dir    string
	client *control.Client
	// crash ends the engine without the user's having chosen to.
	crash func()
}

// newStage plays the channels, or the demo if there are none. Call Home first.
func newStage(t testing.TB, channels string, audio control.Audio, types ...*nodes.Type) *stage {
	t.Helper()
	s := &stage{t: t, dir: t.TempDir()}
	o := Options{Library: testCatalog(types...), Demo: assets.Demo(), Templates: assets.Templates(), Audio: audio, Notify: func(n control.Notice) { t.Log(n.Text) }}
	if channels != "" {
		o.Session = File(t, s.dir, "test.json", sessionText(channels))
	}
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- Serve(ctx, o) }()
	s.crash = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(s.crash)
	Eventually(t, "the engine listens", func() bool {
		if len(ended) > 0 {
			t.FailNow()
		}
		s.client, _ = control.Dial("")
		return s.client != nil
	})
	t.Cleanup(func() { _ = s.client.Close() })
	return s
}

func (s *stage) request(line string) control.Request {
	words, err := session.Words(line)
	OK(s.t, err)
	return control.Request{Words: words, Dir: s.dir}
}

func (s *stage) try(line string) error {
	_, err := s.client.Do(s.request(line))
	return err
}

func (s *stage) do(lines ...string) *stage {
	s.t.Helper()
	for _, line := range lines {
		OK(s.t, s.try(line))
	}
	return s
}

func answer[T any](s *stage, line string) T {
	s.t.Helper()
	v, err := control.Ask[T](s.client, s.request(line))
	OK(s.t, err)
	return v
}

func (s *stage) status() control.Status { return answer[control.Status](s, "status") }

func (s *stage) playFor(seconds float64) {
	s.t.Helper()
	end := s.status().Seconds + seconds
	Eventually(s.t, "it has played on", func() bool { return s.status().Seconds >= end })
}

func (s *stage) warned(text string) bool {
	return strings.Contains(strings.Join(s.status().Warnings, "\n"), text)
}

func (s *stage) take(name string) []float32 {
	s.t.Helper()
	return ReadAudio(s.t, filepath.Join(s.dir, "takes", name+".wav"))[0]
}

// watch returns the newest state and pulse, once there are both.
func (s *stage) watch() (*atomic.Pointer[control.State], *atomic.Pointer[control.Pulse]) {
	watcher, err := control.Dial("")
	OK(s.t, err)
	s.t.Cleanup(func() { _ = watcher.Close() })
	state, pulse := &atomic.Pointer[control.State]{}, &atomic.Pointer[control.Pulse]{}
	go func() { _ = watcher.WatchChanges(state.Store, pulse.Store) }()
	Eventually(s.t, "the engine reports", func() bool { return state.Load() != nil && pulse.Load() != nil })
	return state, pulse
}

var null = control.Audio{Backend: "null"}

func TestWithNoDeviceItRunsOnASilentClockAndSaysSo(t *testing.T) {
	home := Home(t)
	File(t, home, "tutti/settings.json", `{"version": 1, "audio": {"backend": "pulse"}}`)
	s := newStage(t, "", control.Audio{}).do("play")
	s.playFor(0.1)
	if status := s.status(); status.Backend != "null" || !status.Device.StandIn || !s.warned("silent clock") || status.Latency != 384 {
		t.Errorf("%+v", status)
	}
	Refused(t, Serve(t.Context(), Options{Library: testCatalog(), Demo: assets.Demo(), Audio: null}), "already running")
	Refused(t, Serve(t.Context(), Options{Library: testCatalog(), Demo: assets.Demo(), Audio: control.Audio{Backend: "jack"}, Socket: home + "/s"}), "jack:")
	Refused(t, s.try("calibrate"), "no loopback")
	if info, err := os.Stat(filepath.Join(home, "run", "tutti", "engine.sock")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the socket: %v, %v", info, err)
	}
}

func TestACommandHasActedWhenItIsAnswered(t *testing.T) {
	Home(t)
	s := newStage(t, "{'name':'A','record':true,'nodes':[<dc>,D(12000)]}", null)
	for range 10 {
		if !s.do("play").status().Playing || s.do("stop").status().Playing {
			t.Fatal("status lags behind")
		}
	}
	state, pulse := s.watch()
	s.do("rewind", "set A/pan 1", "record").playFor(0.3)
	Eventually(t, "the watcher has seen it", func() bool {
		p := pulse.Load()
		return state.Load().Session.Channels[0].Pan == 1 && p.Sync.Recording && p.Meters[0].Value[1] == 0.25
	})
	played := s.do("stop").status().Seconds
	s.do("quit")
	if got := float64(len(s.take("001-A"))) / rate; got < played-1e-6 || got > played+1e-6 {
		t.Errorf("%g s were played, and the take has %g", played, got)
	}
}

func TestPlaceholdersAreFlaggedAndSavedBackUntouched(t *testing.T) {
	Home(t)
	s := newStage(t, `{'name':'A','nodes':[<dc>,{'type':'lv2:urn:x','isolate':true,'latency':480,'params':{'n':1.50,'deep':{'a':[null]}}},
		{'type':'player','params':{'file':'loops\\gone.wav'}}]}`, null)
	state, pulse := s.watch()
	Eventually(t, "sound passes them", func() bool { return pulse.Load().Meters[0].Value[0] == 0.25 })
	for i, cause := range map[int]string{1: "unknown type", 2: "gone.wav: no such file"} {
		if now := state.Load(); !strings.Contains(now.Nodes[now.Session.Channels[0].Nodes[i].ID].Fault, cause) || !s.warned(cause) {
			t.Errorf("node %d is not flagged: %+v", i+1, now.Nodes)
		}
	}
	saved, err := os.ReadFile(s.do("set A/gain_db -1", "save").status().Session)
	OK(t, err)
	for _, want := range []string{`"n":1.50`, `"deep":{"a":[null]}`, `"isolate":true`, `"latency":480`, `"file":"loops\\gone.wav"`} {
		if !strings.Contains(strings.Join(strings.Fields(string(saved)), ""), want) {
			t.Errorf("%s is not in %s", want, saved)
		}
	}
	WriteWAV(t, filepath.Dir(File(t, s.dir, "loops/x", "")), "gone.wav", rate, []float32{1})
	s.do("reload A/3")
}

func TestUnsavedWorkIsOfferedBack(t *testing.T) {
	Home(t)
	s := newStage(t, "{'name':'A'}", null).do("tempo 77")
	path := s.status().Session
	s.crash()

	s = newStage(t, "", null)
	if status := s.do("recover yes").status(); status.Tempo != 77 || status.Session != path || !status.Unsaved {
		t.Errorf("%+v", status)
	}
	s.do("quit").crash()
	Refused(t, newStage(t, "", null).try("recover yes"), "no unsaved work")
}

func TestTheNextEngineCanStartAsSoonAsQuitIsAnswered(t *testing.T) {
	Home(t)
	for range 10 {
		newStage(t, "{'name':'A'}", null).do("quit")
		next, err := control.Listen("")
		OK(t, err)
		OK(t, next.Close())
	}
}

func TestChangingRateOrBlockKeepsTheSession(t *testing.T) {
	Home(t)
	s := newStage(t, "{'name':'A','nodes':[<limiter>]}", null).do("tempo 99", "record")
	s.playFor(0.2)
	Refused(t, s.try("audio backend=jack"), "jack:")
	Refused(t, s.try("audio rate=fast"), "not a whole number")
	s.playFor(0.1)
	status := s.do("audio rate=96000 block=64").status()
	if status.Rate != 96000 || status.Block != 64 || status.Latency != 480 || status.Tempo != 99 || !status.Recording || status.Seconds < 0.25 {
		t.Errorf("%+v", status)
	}
	s.playFor(0.1)
	s.do("undo", "quit").crash()
	for _, name := range []string{"001-Master", "002-Master", "003-Master"} {
		if frames := len(s.take(name)); frames < 4000 {
			t.Errorf("%s has only %d frames", name, frames)
		}
	}
	if status := newStage(t, "", control.Audio{}).status(); status.Rate != 96000 {
		t.Errorf("the choice was not kept: %+v", status)
	}
}

// With -race, this is what checks that each field stays on its own thread.
func TestRandomCommandsWhileItPlays(t *testing.T) {
	Home(t)
	s := newStage(t, "", control.Audio{Backend: "null", Rate: 8000, Block: 16}).do("save demo.json", "record")
	state, pulse := s.watch()
	random, catalog := rand.New(rand.NewPCG(1, 2)), testCatalog()
	pick := func(words ...string) string { return words[random.IntN(len(words))] }
	accepted := 0
	for range 600 {
		channels := state.Load().Session.Channels
		channel := func() string { return channels[random.IntN(len(channels))].Name }
		node, kind := fmt.Sprintf("%s/%d", channel(), 1+random.IntN(2)), catalog[random.IntN(len(catalog)-5)]
		line := pick("add "+channel()+" "+kind.Name, "remove "+node, "move "+node+" 1", "set "+node+"/bypass "+pick("on", "off"),
			"set "+node+"/sidechain "+channel(), "set "+node+"/latency "+pick("auto", "900"), "reload "+node,
			"set "+channel()+"/"+pick("mute", "solo", "live", "record")+" "+pick("on", "off"), "set "+channel()+"/output "+channel(),
			"send "+channel()+" "+channel(), pick("channel", "remove "+channel(), "remove "+channel()+"/send1"),
			"set "+channel()+"/midi_to "+channel(), "set "+channel()+"/midi_in all", pick("midi 903C7F", "midi 803C00", "panic", "store A", "scene A"),
			"press "+node+"/"+pick("record", "undo"), pick("undo", "undo", "redo"), pick("play", "stop", "record", "rewind", "tempo 140", "save", "latency"))
		words, _ := session.Words(line)
		if _, err := s.client.Do(control.Request{Words: words}); err == nil {
			accepted++
		}
	}
	s.do("play").playFor(0.1)
	if status := s.status(); accepted < 300 || len(status.Warnings) > 0 || len(pulse.Load().Meters) == 0 {
		t.Errorf("%d commands were accepted: %+v", accepted, status)
	}
}
