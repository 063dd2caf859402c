package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// A state goes wherever its node goes.

// shop is a library whose one plugin, the sloth, is installed while a file exists.
type shop struct {
	nodes.Catalog
	receipt   string
	installed atomic.Bool
	scans     atomic.Uint64
}

func (s *shop) scan() {
	_, err := os.Stat(s.receipt)
	s.installed.Store(err == nil)
	s.scans.Add(1)
}

func (s *shop) Revision() uint64 { return s.scans.Load() }

func (s *shop) Lookup(name string) (*nodes.Type, error) {
	if name == "sloth" && !s.installed.Load() {
		return nil, errors.New("the sloth is not installed")
	}
	return s.Catalog.Lookup(name)
}

const venueVariable = "TUTTI_TEST_VENUE"

// TestVenueEngine is the process that a venue starts and kills. By itself it has nothing to do.
func TestVenueEngine(t *testing.T) {
	path := os.Getenv(venueVariable)
	if path == "" {
		return
	}
	_, plugin := newSloth(t)
	library := &shop{Catalog: testCatalog(plugin), receipt: filepath.Join(os.Getenv("HOME"), "receipt")}
	library.scan()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	OK(t, Serve(ctx, Options{Library: library, Session: path, Audio: null, Rescan: library.scan}))
}

// venue is an engine in a process of its own, so that a kill is a real one. Each of its channels has
// noise, a looper and a sloth.
type venue struct {
	stage
	home   string
	engine *Process
	looks  int
}

// held is the states of each channel, by its name: the loop's name, which is its hash, and the sloth's count.
type held map[string][2]string

func newVenue(t *testing.T) *venue {
	v := &venue{home: Home(t)}
	v.stage = stage{t: t, dir: t.TempDir()}
	File(t, v.home, "receipt", "")
	v.start(File(t, v.dir, "test.json", sessionText("{'name':'a','nodes':[<sine>,{'type':'looper','params':{'quantize':'spot','set_tempo':false}},<sloth>]}")))
	return v
}

func (v *venue) start(path string) {
	v.t.Helper()
	v.t.Setenv(venueVariable, path)
	v.engine = Start(v.t, os.Args[0], "-test.run=^TestVenueEngine$")
	Eventually(v.t, "the engine listens", func() bool {
		if v.engine.Ended() {
			v.t.Fatal(v.engine.Said())
		}
		v.client, _ = control.Dial("")
		return v.client != nil
	})
	v.settle()
}

func (v *venue) settle() {
	Eventually(v.t, "all has loaded", func() bool { return !v.status().Loading })
}

// kill returns the session's file.
func (v *venue) kill() string {
	path := v.status().Session
	v.engine.End(syscall.SIGKILL)
	_ = v.client.Close()
	return path
}

// install takes effect at the next start or scan.
func (v *venue) install(installed bool) {
	if receipt := File(v.t, v.home, "receipt", ""); !installed {
		OK(v.t, os.Remove(receipt))
	}
}

func (v *venue) rescan(installed bool) {
	v.install(installed)
	v.do("rescan")
	Eventually(v.t, "the scan has been followed", func() bool {
		err := v.try("press " + strings.TrimSuffix(v.status().Nodes[0].Node, "1") + "3/nothing")
		return strings.Contains(err.Error(), "nothing") == installed
	})
	v.settle()
}

func (v *venue) recordLoop(channel string) {
	before := v.playing()[channel][0]
	if before != "" {
		v.do("press " + channel + "/2/clear")
		Eventually(v.t, "the loop is gone", func() bool { return v.playing()[channel][0] == "" })
	}
	v.do("play", "press "+channel+"/2/record").playFor(0.15)
	v.do("press " + channel + "/2/record").playFor(0.15)
	Eventually(v.t, "there is a loop", func() bool { return v.playing()[channel][0] != "" })
}

// statesIn reads the states that a session names, and fails if any is missing.
func statesIn(t testing.TB, s *session.Session) held {
	t.Helper()
	states := held{}
	for _, c := range s.Channels[:len(s.Channels)-1] {
		both := [2]string{1: "0"}
		if loop := c.Nodes[1].State; loop != "" && dsp.Peak(ReadAudio(t, loop)[0]) > 0 {
			both[0] = filepath.Base(loop)
		}
		if c.Nodes[2].State != "" {
			both[1] = contentOf(t, c.Nodes[2].State)
		}
		states[c.Name] = both
	}
	return states
}

func statesAt(t testing.TB, path string) held {
	t.Helper()
	doc, err := session.Open(path, testCatalog())
	OK(t, err)
	return statesIn(t, doc.Session())
}

// playing asks the nodes, by way of a snapshot in a new folder.
func (v *venue) playing() held {
	v.t.Helper()
	v.looks++
	path := File(v.t, v.home, fmt.Sprint("look", v.looks, "/s.json"), "")
	v.do("snapshot " + path)
	return statesAt(v.t, path)
}

func (v *venue) want(want held) {
	v.t.Helper()
	if got := v.playing(); !maps.Equal(got, want) {
		v.t.Fatalf("the nodes hold %v, want %v", got, want)
	}
}

// awaitCopy waits until the copy of unsaved work is newer than all that has been done so far.
func (v *venue) awaitCopy() {
	tempo := v.status().Tempo + 1
	v.do(fmt.Sprint("tempo ", tempo))
	Eventually(v.t, "the work would outlive a kill", func() bool {
		copies, _ := filepath.Glob(filepath.Join(v.home, "tutti", "recovery", "*.json"))
		return slices.ContainsFunc(copies, func(path string) bool {
			text, _ := os.ReadFile(path)
			return strings.Contains(string(text), fmt.Sprintf(`"tempo":%g,`, tempo))
		})
	})
}

func TestATwinHasThePresentLoopAndState(t *testing.T) {
	v := newVenue(t)
	v.do("save").do("press a/3/count", "press a/3/count")
	v.recordLoop("a")
	states := v.playing()["a"]
	v.do("copy a", "remove a")
	v.want(held{"a 2": states})
	v.do("press a 2/3/count", "undo", "undo", "redo", "audio rate=44100")
	if now := v.playing(); now["a"][1] != "2" || now["a 2"][1] != "3" || now["a 2"][0] == "" {
		t.Errorf("after undo, redo and a change of rate the nodes hold %v", now)
	}
}

func TestAStateOutlivesItsPluginsBeingUninstalled(t *testing.T) {
	v := newVenue(t)
	v.do("press a/3/count", "save")
	v.rescan(false)
	v.do("copy a", "save")
	v.install(true)
	v.start(v.kill())
	v.want(held{"a": {1: "1"}, "a 2": {1: "1"}})
}

func TestARecoveredStateOfAMissingPluginEndsUpBesideTheSession(t *testing.T) {
	v := newVenue(t)
	v.do("press a/3/count")
	v.awaitCopy()
	v.install(false)
	v.start(v.kill())
	v.do("recover yes", "remove a", "save", "undo", "save", "tempo 99", "save", "quit")
	Eventually(t, "it has ended", v.engine.Ended)
	left, _ := filepath.Glob(filepath.Join(v.home, "tutti", "recovery", "*"))
	if text := contentOf(t, filepath.Join(v.dir, "test.json")); !strings.Contains(text, `"state": "test data/`) || left != nil {
		t.Errorf("%q is left, and the session is %s", left, text)
	}
	v.install(true)
	v.start(filepath.Join(v.dir, "test.json"))
	v.want(held{"a": {1: "1"}})
}

func TestNothingThatWasSavedIsEverMissing(t *testing.T) {
	for seed := range uint64(2) {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) { playAtRandom(t, rand.New(rand.NewPCG(seed, 14))) })
	}
}

// playAtRandom keeps its own account of each node's state, and holds the engine and the disk to it
// after every step.
func playAtRandom(t *testing.T, random *rand.Rand) {
	v := newVenue(t)
	v.recordLoop("a")
	v.do("press a/3/count", "save")
	// Every channel gets a name of its own, so all can tell its states even while it is removed.
	all, installed, twins := v.playing(), true, 0
	saved := map[string]held{v.status().Session: maps.Clone(all)}
	present := func() (names []string) {
		for _, n := range v.status().Nodes {
			if n.Type == "sine" {
				names = append(names, strings.TrimSuffix(n.Node, "/1"))
			}
		}
		return names
	}
	account := func() held {
		now := held{}
		for _, name := range present() {
			now[name] = all[name]
		}
		return now
	}
	for range 40 {
		names := present()
		name := names[random.IntN(len(names))]
		step := random.IntN(12)
		t.Log("step", step, "on", name, "of", all)
		switch step {
		case 0, 1:
			if installed {
				count, _ := strconv.Atoi(all[name][1])
				v.do("press " + name + "/3/count")
				all[name] = [2]string{all[name][0], strconv.Itoa(count + 1)}
			}
		case 2:
			v.recordLoop(name)
			all[name] = [2]string{v.playing()[name][0], all[name][1]}
		case 3, 4:
			twins++
			v.copyAs(name, fmt.Sprint("twin", twins))
			all[fmt.Sprint("twin", twins)] = all[name]
		case 5:
			if len(names) > 1 {
				v.do("remove " + name)
			}
		case 6:
			_ = v.try([]string{"undo", "undo", "redo"}[random.IntN(3)]) // There may be no such step.
		case 7:
			v.do("save")
			saved[v.status().Session] = account()
		case 8:
			old := v.status().Session
			v.do("save " + filepath.Join(t.TempDir(), "test.json"))
			saved[v.status().Session] = account()
			OK(t, os.RemoveAll(filepath.Join(filepath.Dir(old), "test data")))
			delete(saved, old)
		case 9:
			installed = !installed
			v.rescan(installed)
		case 10:
			v.awaitCopy()
			installed = random.IntN(2) == 0
			v.install(installed)
			v.start(v.kill())
			v.do("recover yes")
		case 11:
			path := v.kill()
			v.start(path)
			_ = v.try("recover no") // There may be nothing to drop.
			all = maps.Clone(saved[path])
		}
		v.want(account())
		for path, want := range saved {
			if got := statesAt(t, path); !maps.Equal(got, want) {
				t.Fatalf("%s holds %v, want %v", path, got, want)
			}
		}
	}
}

// copyAs copies a channel and names the twin, in one undo step.
func (v *venue) copyAs(channel, name string) {
	v.t.Helper()
	send := func(verb, target string, args ...string) {
		watcher, err := control.Dial("")
		OK(v.t, err)
		var channels []*session.Channel
		_ = watcher.WatchChanges(func(s *control.State) {
			channels = s.Session.Channels
			_ = watcher.Close()
		}, func(*control.Pulse) {})
		i := slices.IndexFunc(channels, func(c *session.Channel) bool { return c.Name == target })
		_, err = v.client.Do(control.Request{Command: &session.Command{Verb: verb, Subject: channels[i].ID, Args: args, Gesture: uint64(v.looks)}})
		OK(v.t, err)
	}
	send("copy", channel)
	send("set", channel+" 2", "name", name)
}
