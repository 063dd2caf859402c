package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"tutti/engine/control"
	. "tutti/internal/testkit"
)

// The soak's checks return what they find, so that tests can plant a fault for each.

func (g *gig) checkAlive() error {
	if g.engine.Ended() {
		return fmt.Errorf("the engine has crashed: %v", g.engine.ProcessState)
	}
	if g.window.Ended() {
		return fmt.Errorf("the window has crashed: %v", g.window.ProcessState)
	}
	return nil
}

// records reports whether a take is running on the real device.
func (g *gig) records() bool {
	s := g.status()
	return s.Recording && s.Backend == "jack"
}

// checkSilence wants the notes on Keys to die away.
func (g *gig) checkSilence(patience time.Duration) error {
	for start := time.Now(); g.keysLevel.Load() != 0; time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > patience {
			return errors.New("a note is stuck")
		}
	}
	return nil
}

// checkEffort keeps a soak from passing because its edits were refused or it was silent.
func checkEffort(edits int, loudest float32) error {
	if loudest < 0.05 || edits < 40 {
		return fmt.Errorf("too little has happened: %d edits, and a level of %g", edits, loudest)
	}
	return nil
}

type soakTake struct{ witness, master, keys []float32 }

// recordedSong is what a song has left on the disk. Each outage of the device may split it.
type recordedSong struct {
	takes                []soakTake
	frames, beforeMishap int
	outages              int
}

// check wants all of the song, but for the time without a device. The source is the file
// that Witness plays in a loop.
func (s recordedSong) check(source []float32) error {
	if len(s.takes) == 0 || len(s.takes) > 1+s.outages {
		return fmt.Errorf("%d takes, after %d outages", len(s.takes), s.outages)
	}
	for i, take := range s.takes {
		lengths := []int{len(take.witness), len(take.master), len(take.keys)}
		whole := slices.Min(lengths) == s.frames && slices.Max(lengths) == s.frames
		if s.outages == 0 && !whole || i == 0 && len(take.witness) < s.beforeMishap {
			return fmt.Errorf("in take %d, Witness, Master and Keys have %v frames, of %d", i+1, lengths, s.frames)
		}
		// The first take begins with the song, and the last ends with it.
		start := s.frames - len(take.witness)
		if i == 0 {
			start = 0
		} else if i < len(s.takes)-1 {
			start = max(0, slices.Index(source, take.witness[0]))
		}
		for k, x := range take.witness {
			if x != source[(start+k)%len(source)] {
				return fmt.Errorf("take %d is wrong from frame %d of %d", i+1, k, len(take.witness))
			}
		}
	}
	return nil
}

// footprint is what the engine held after each song or drill.
type footprint struct{ memory, files []float64 }

func (f footprint) String() string { return fmt.Sprintf("MB: %v\nopen files: %v", f.memory, f.files) }

func (f *footprint) measure(g *gig) {
	f.memory = append(f.memory, math.Round(Resident(g.t, g.engine.Process.Pid)))
	f.files = append(f.files, float64(len(g.openFiles())))
}

func (g *gig) openFiles() (paths []string) {
	links, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", g.engine.Process.Pid))
	for _, link := range links {
		path, _ := os.Readlink(link)
		paths = append(paths, path)
	}
	return paths
}

// checkLeaks compares the last quarter with the second, since the first fills the heap and
// the undo history.
func (f footprint) checkLeaks() error {
	grown := func(name string, series []float64) error {
		n := len(series) / 4
		early, late := median(series[n:2*n]), median(series[len(series)-n:])
		if late > 1.15*early {
			return fmt.Errorf("%s grew from %g to %g", name, early, late)
		}
		return nil
	}
	return errors.Join(grown("memory", f.memory), grown("open files", f.files))
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// drills is enough for a leak of one file in each to pass the limit.
const drills = 32

// drill has the engine take on nodes, a process, a client and a take, and let them all go,
// over and over. It calls more after each round.
func (g *gig) drill(more func()) (f footprint) {
	for range drills {
		g.do("channel Drill", "add Drill reverb", "add Drill delay", "add Drill synth", "add Drill eq", "set Drill/4/isolate on")
		g.do("set Drill/record on", "record", "note Drill 60 100", "stop", "remove Drill")
		client, err := control.Dial("")
		OK(g.t, err)
		OK(g.t, client.Close())
		more()
		g.awaitClosedTakes()
		f.measure(g)
	}
	g.t.Logf("in the drills:\n%v", f)
	return f
}

func TestSoakDrillsLeakNothingUntilALeakIsPlanted(t *testing.T) {
	t.Setenv("GOGC", "10") // Otherwise garbage could double the heap, and look like a leak.
	g := newGig(t)
	OK(t, g.drill(func() {}).checkLeaks())

	// Each round now leaves the engine with one connection and one loaded file too many.
	leaks := g.drill(func() {
		client, err := control.Dial("")
		OK(t, err)
		t.Cleanup(func() { _ = client.Close() })
		g.do("import " + filepath.Join(g.home, "track.wav"))
	})
	Refused(t, leaks.checkLeaks(), "memory grew", "open files grew")
}

func TestTheSoakCatchesFaultsPlantedInAnEngine(t *testing.T) {
	g := newGig(t)
	g.do("record", "stop")
	if g.records() {
		t.Error("a take that has stopped goes unnoticed")
	}

	g.do("midi 903C64")
	Eventually(t, "the note sounds", func() bool { return g.keysLevel.Load() != 0 })
	Refused(t, g.checkSilence(time.Second), "stuck")

	OK(t, g.checkAlive())
	g.window.End(syscall.SIGKILL)
	Refused(t, g.checkAlive(), "the window has crashed")
	g.engine.End(syscall.SIGKILL)
	Refused(t, g.checkAlive(), "the engine has crashed")
}

func TestTheSoakCatchesFaultsPlantedInItsTakes(t *testing.T) {
	source := Noise(700, 0.1, 1)
	part := func(from, to int) soakTake {
		audio := slices.Repeat(source, 2)[from:to]
		return soakTake{audio, audio, audio}
	}
	whole := part(0, 1000).witness
	flipped := slices.Clone(whole)
	flipped[800] = math.Nextafter32(flipped[800], 1)
	slipped := slices.Concat(whole[:300], part(301, 1001).witness)
	for name, c := range map[string]struct {
		outages int
		takes   []soakTake
		want    string
	}{
		"a whole song":             {0, []soakTake{part(0, 1000)}, ""},
		"two outages":              {2, []soakTake{part(0, 500), part(550, 600), part(650, 1000)}, ""},
		"no take":                  {0, nil, "0 takes"},
		"a split with no outage":   {0, []soakTake{part(0, 500), part(500, 1000)}, "2 takes"},
		"one wrong bit":            {0, []soakTake{{flipped, whole, whole}}, "wrong from frame 800"},
		"a dropped frame":          {0, []soakTake{{slipped, whole, whole}}, "wrong from frame 300"},
		"a short Witness":          {0, []soakTake{{whole[:999], whole, whole}}, "[999 1000 1000]"},
		"a short Master":           {0, []soakTake{{whole, whole[:999], whole}}, "[1000 999 1000]"},
		"a loss before the outage": {1, []soakTake{part(0, 499), part(650, 1000)}, "[499 499 499]"},
		"a loss after the outage":  {1, []soakTake{part(0, 500), part(650, 999)}, "take 2 is wrong"},
	} {
		t.Run(name, func(t *testing.T) {
			err := recordedSong{takes: c.takes, frames: 1000, beforeMishap: 500, outages: c.outages}.check(source)
			if c.want == "" {
				OK(t, err)
			} else {
				Refused(t, err, c.want)
			}
		})
	}
	OK(t, checkEffort(200, 0.3))
	Refused(t, checkEffort(200, 0), "too little")
	Refused(t, checkEffort(3, 0.3), "too little")
}
