package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

func buildExample(t testing.TB, dir, name string) string {
	Run(t, "go", "build", "-o", dir, "./examples/"+name)
	return filepath.Join(dir, name)
}

func startEngine(t testing.TB, args ...string) *Process {
	engine := Start(t, self, append([]string{"engine", "--backend", "null"}, args...)...)
	statusIs(t, "it is up", func(control.Status) bool { return true })
	return engine
}

func awaitType(t testing.TB, name string) {
	t.Helper()
	Eventually(t, name+" is running", func() bool {
		return slices.ContainsFunc(printed[nodes.Listing](t, "ctl", "types").Entries, func(e nodes.Entry) bool {
			return e.Name == name && strings.HasPrefix(e.Summary, "Running")
		})
	})
}

func warned(text string) func(control.Status) bool {
	return func(s control.Status) bool { return strings.Contains(strings.Join(s.Warnings, "\n"), text) }
}

func latencyIs(t testing.TB, frames nodes.Frames) {
	t.Helper()
	statusIs(t, "the latency follows", func(s control.Status) bool { return s.Latency == frames })
}

// sessionWith writes a session of channels, in which 'quotes' may be single.
func sessionWith(t testing.TB, dir, channels string) string {
	return File(t, dir, "session.json", `{"version":1,"channels":[`+strings.ReplaceAll(channels, "'", `"`)+`]}`)
}

func render(t testing.TB, session string, args ...string) dsp.Stereo {
	t.Helper()
	out := filepath.Join(filepath.Dir(session), "out.wav")
	_, err := tutti(append([]string{"render", session, "-o", out}, args...)...)
	OK(t, err)
	return ReadAudio(t, out)
}

func TestAnAppIsOnlyEverStartedOnceItsUserHasConnectedIt(t *testing.T) {
	home := Home(t)
	program := buildExample(t, home, "lookahead")
	t.Setenv("PATH", home+":"+os.Getenv("PATH"))
	session := sessionWith(t, home, "{'name':'A','nodes':[{'type':'app:lookahead','params':{'lookahead_ms':10}},{'type':'app:"+program+"'}]}")
	_, err := tutti("latency", session)
	Refused(t, err, "never been connected")
	engine := startEngine(t, session)
	if statusIs(t, "it is a placeholder", warned("never been connected")); len(Children(engine.Process.Pid)) > 0 {
		t.Fatal("a session has started a program")
	}

	app := Start(t, program)
	latencyIs(t, 480)
	ctl(t, "set A/1/lookahead_ms 20")
	latencyIs(t, 960)
	ctl(t, "audio rate=96000")
	if latencyIs(t, 1920); len(Children(engine.Process.Pid)) > 0 {
		t.Error("the app was not prepared again, but replaced")
	}
	app.End(syscall.SIGTERM)
	if statusIs(t, "it is flagged", warned("has quit")); len(Children(engine.Process.Pid)) > 0 {
		t.Error("an app that has quit was started again")
	}
	app = Start(t, program)
	ctl(t, "set A/1/lookahead_ms 1")
	latencyIs(t, 96)
	app.End(syscall.SIGKILL)
	statusIs(t, "it is restarted", warned("it crashed, and was restarted"))
	ctl(t, "set A/1/lookahead_ms 2")
	latencyIs(t, 192)

	ctl(t, "remove A/2")
	ctl(t, "save")
	ctl(t, "add A reverb")
	ctl(t, "set A/2/isolate on")
	children := Children(engine.Process.Pid)
	for _, pid := range children {
		OK(t, syscall.Kill(pid, syscall.SIGSTOP))
	}
	engine.End(syscall.SIGKILL)
	Eventually(t, "no child outlives it", func() bool { return len(children) == 2 && !slices.ContainsFunc(children, Running) })
	if l := printed[control.Latency](t, "latency", session, "--json"); l.Total != 96 {
		t.Errorf("the session reopens with a latency of %d", l.Total)
	}
}

// passThrough records what a type makes of a tone on the engine's first channel.
func passThrough(t *testing.T, home, name string) []float32 {
	t.Helper()
	awaitType(t, name)
	ctl(t, "new")
	ctl(t, "import", WriteWAV(t, home, "dc.wav", 48000, slices.Repeat([]float32{0.125}, 48000)))
	ctl(t, "add", "dc", name)
	ctl(t, "record")
	statusIs(t, "it has recorded", func(s control.Status) bool { return s.Seconds > 0.5 })
	ctl(t, "quit")
	take := ReadAudio(t, filepath.Join(home, "Tutti", "takes", "001-Master.wav"))[1]
	slices.Sort(take)
	return take
}

func TestANodeInC(t *testing.T) {
	home := Home(t)
	Run(t, "gcc", "-Wall", "-Werror", "-O2", "-pthread", "examples/c/invert.c", "-o", home+"/invert")
	startEngine(t)
	Start(t, home+"/invert", filepath.Join(home, "run", "tutti", "engine.sock"))
	if take := passThrough(t, home, "app:invert"); take[len(take)/2] != -0.125 {
		t.Errorf("it puts out %g", take[len(take)/2])
	}
}

func TestTheReadmesNodeBuildsInAModuleOfItsOwn(t *testing.T) {
	home := Home(t)
	readme, err := os.ReadFile("README.md")
	OK(t, err)
	_, source, _ := strings.Cut(string(readme), "```go\n")
	source, _, _ = strings.Cut(source, "```")
	checkout, _ := os.Getwd()
	dir := filepath.Dir(File(t, home, "fuzz/main.go", source))
	sums, _ := os.ReadFile("go.sum") // They spare it the network.
	File(t, dir, "go.sum", string(sums))
	Run(t, "go", "-C", dir, "mod", "init", "fuzz")
	Run(t, "go", "-C", dir, "mod", "edit", "-replace", "tutti="+checkout)
	Run(t, "go", "-C", dir, "build", "-mod=mod")

	app := Start(t, dir+"/fuzz", "-backend", "null")
	Eventually(t, "it plays alone", func() bool { return strings.Contains(app.Said(), "silent clock") })
	startEngine(t)
	if take := passThrough(t, home, "app:fuzz"); take[len(take)/2] != float32(math.Tanh(1)) {
		t.Errorf("it puts out %g", take[len(take)/2])
	}
	Eventually(t, "it plays alone again", func() bool { return strings.Count(app.Said(), "silent clock") == 2 })
}

func TestTheSequencerFollowsCountInTempoAndRewind(t *testing.T) {
	home := Home(t)
	startEngine(t)
	Start(t, buildExample(t, home, "sequencer"))
	awaitType(t, "app:sequencer")
	ctl(t, "quit")
	rest := "'................'"
	session := sessionWith(t, home, "{'name':'A','nodes':[{'type':'latency','params':{'frames':777}},{'type':'app:sequencer','params':{'decay_ms':5,"+
		"'first':'X...x...x...x...','third':"+rest+",'fourth':"+rest+",'fifth':"+rest+",'seventh':"+rest+"}}]}")
	script := File(t, home, "script", "0 set count_in 1\n0 play\n2.75 tempo 60\n4.5 rewind\n")
	heard := render(t, session, "--seconds", "6", "--block", "100", "--stopped", "--script", script)
	if got, want := Onsets(heard[0], 1e-3, 4000), []int{96000, 120000, 156000, 204000, 216000, 264000}; !slices.Equal(got, want) {
		t.Errorf("notes at %v, want %v", got, want)
	}
}

func TestAnAppsWindowDrivesTheHost(t *testing.T) {
	home := newDesk(t)
	program := buildExample(t, home, "sequencer")
	openWindow(t, "Untitled - Tutti")
	Start(t, program)
	awaitType(t, "app:sequencer")
	ctl(t, "add Reverb app:sequencer")
	Run(t, "xdotool", "windowmove", awaitTitle(t, "^Step sequencer"), "0", "400")
	// The mixer's play and record buttons are lit, or they are not.
	lit := func(at string) bool { return saturation(t, at) > 0.4 }
	click(t, "122 428")
	statusIs(t, "it plays", func(s control.Status) bool { return s.Playing && s.Beat > 1 && strings.Contains(s.DrivenBy, "Reverb") })
	Eventually(t, "the mixer shows it", func() bool { return lit(playButton) && !lit(recordButton) })
	click(t, "172 428")
	statusIs(t, "it records", func(s control.Status) bool { return s.Recording })
	Eventually(t, "the mixer shows it", func() bool { return lit(recordButton) })
	click(t, "122 428")
	click(t, "72 428")
	statusIs(t, "it has stopped, and rewound", func(s control.Status) bool { return !s.Playing && s.Beat == 0 })
	Eventually(t, "the mixer shows it", func() bool { return !lit(playButton) && !lit(recordButton) })

	click(t, "20 495") // The first step of the top row.
	saved := filepath.Join(home, "saved.json")
	Eventually(t, "the step is in the session", func() bool {
		ctl(t, "save", saved)
		text, _ := os.ReadFile(saved)
		return strings.Contains(string(text), `"seventh": "x....`)
	})
}

// Near a corner of each button, clear of its icon.
const playButton, recordButton = "+282+14", "+338+14"

// saturation returns that of one pixel of the screen, from 0 to 1.
func saturation(t testing.TB, at string) float64 {
	Need(t, "import")
	rgb, err := exec.Command("import", "-window", "root", "-crop", "1x1"+at, "-depth", "8", "rgb:-").Output()
	OK(t, err)
	return float64(slices.Max(rgb)-slices.Min(rgb)) / 255
}

// BenchmarkNodeProcess reads the memory of an isolated node's process.
func BenchmarkNodeProcess(b *testing.B) {
	engine := startEngine(b, sessionWith(b, Home(b), "{'name':'A','nodes':[{'type':'drums','isolate':true}]}"))
	ctl(b, "play")
	for b.Loop() {
		statusIs(b, "it has played", func(s control.Status) bool { return s.Seconds > 3 })
	}
	b.ReportMetric(Resident(b, Children(engine.Process.Pid)[0]), "MB")
	b.ReportMetric(Own(b, Children(engine.Process.Pid)[0]), "MB-own")
}
