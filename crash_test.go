package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

// killEngine kills the one that a window has started, and waits for the next.
func killEngine(t testing.TB, window *Process) control.Status {
	t.Helper()
	engine := Children(window.Process.Pid)[0]
	OK(t, syscall.Kill(engine, syscall.SIGKILL))
	Eventually(t, "it has ended", func() bool { return !Running(engine) })
	return statusIs(t, "it says that it is back", func(s control.Status) bool {
		return strings.Contains(strings.Join(s.Warnings, ""), "crashed, and is back")
	})
}

// awaitCopy waits until some text would outlive a crash.
func awaitCopy(t testing.TB, home, text string) {
	t.Helper()
	Eventually(t, "there is a copy of "+text, func() bool {
		copies, _ := filepath.Glob(filepath.Join(home, "tutti", "recovery", "*.json"))
		data, _ := os.ReadFile(append(copies, "")[0])
		return bytes.Contains(data, []byte(text))
	})
}

func TestTheWindowRevivesAKilledEngine(t *testing.T) {
	home := newDesk(t)
	window := openWindow(t, "Untitled - Tutti")
	ctl(t, "new keys")
	awaitCopy(t, home, `"Hall"`)
	if s := killEngine(t, window); s.Tempo != 100 || s.Unsaved || s.Playing || s.Backend != "null" {
		t.Errorf("an untouched template came back as %+v", s)
	}

	path := filepath.Join(home, "set.json")
	ctl(t, "save", path)
	ctl(t, "set Keys/3/bars 1")
	ctl(t, "tempo 240")
	ctl(t, "record")
	ctl(t, "press Keys/3/record")
	ctl(t, "note Keys 60 100")
	awaitCopy(t, home, `"state"`)
	before := statusIs(t, "it has recorded", func(s control.Status) bool { return s.Seconds > 4 }).Seconds
	killEngine(t, window)
	after := statusIs(t, "it records on", func(s control.Status) bool { return s.Recording })
	if after.Tempo != 240 || after.Session != path || !after.Unsaved || after.Seconds < before-2 {
		t.Errorf("from %g s, it came back as %+v", before, after)
	}
	statusIs(t, "the loop has come round", func(s control.Status) bool { return s.Seconds > after.Seconds+2 })
	awaitTitle(t, "set .edited. - Tutti")
	press(t, "key space")
	statusIs(t, "the window has it in hand", func(s control.Status) bool { return !s.Playing })
	ctl(t, "quit")
	first, second := ReadAudio(t, filepath.Join(home, "takes", "001-Keys.wav"))[0], ReadAudio(t, filepath.Join(home, "takes", "002-Keys.wav"))[0]
	if float64(len(first))/48000 < before-1 || dsp.Peak(second) < 0.01 {
		t.Errorf("%d frames are left of %g s, and the loop is at %g", len(first), before, dsp.Peak(second))
	}
}

// BenchmarkRevival times the way from a kill to an engine that plays on JACK again.
func BenchmarkRevival(b *testing.B) {
	newDesk(b)
	// The tests' synchronous server may hang when a client is killed.
	Start(b, "jackd", "-n", os.Getenv("JACK_DEFAULT_SERVER"), "-d", "dummy", "-p", "128")
	JackPort(b, "system:playback_2")
	window := Start(b, self)
	awaitTitle(b, "Untitled - Tutti")
	ctl(b, "play")
	for b.Loop() {
		b.StopTimer()
		time.Sleep(4 * time.Second) // Or the window would give up.
		b.StartTimer()
		killEngine(b, window)
		statusIs(b, "it plays", func(s control.Status) bool { return s.Playing && s.Backend == "jack" })
	}
}

// bigSession takes long enough to save for a kill to land in the middle.
func bigSession(t *testing.T, dir string) string {
	return sessionWith(t, dir, fmt.Sprintf("{'name':'A','nodes':[{'type':'lv2:urn:absent','params':{'ballast':'%s'}}]}", strings.Repeat("x", 1<<20)))
}

func TestAKillInMidSaveLeavesTheOldFileOrTheNew(t *testing.T) {
	home, random := Home(t), rand.New(rand.NewPCG(1, 1))
	path := bigSession(t, home)
	for range 12 {
		engine := startEngine(t, path) // So the last one's file has opened.
		client, err := control.Dial("")
		OK(t, err)
		time.AfterFunc(time.Duration(30+random.IntN(40))*time.Millisecond, func() { _ = engine.Process.Kill() })
		for err == nil {
			_, err = client.Do(control.Request{Words: []string{"save"}})
			if text, _ := os.ReadFile(path); !bytes.HasSuffix(bytes.TrimSpace(text), []byte("}")) || len(text) < 1<<20 {
				t.Fatalf("the file has %d bytes", len(text))
			}
		}
		Eventually(t, "it has ended", engine.Ended)
		OK(t, client.Close())
	}
	startEngine(t, path)
}

// onSmallDisk starts an engine that sees a folder as a file system of 1.5 MB, with a
// copy of what is there. It returns the folder as the engine sees it.
func onSmallDisk(t *testing.T, session, mode string) string {
	const script = `cd "$1" && mount -t tmpfs -o size=1536k none "$1" && cp -r ./. "$1" && mount -o "remount,$2" "$1" && exec "$3" engine --backend null "$4"`
	engine := Start(t, "unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh", filepath.Dir(session), mode, self, session)
	statusIs(t, "it is up", func(control.Status) bool { return true })
	return fmt.Sprintf("/proc/%d/root%s", engine.Process.Pid, filepath.Dir(session))
}

func TestAFullDiskKeepsTheOldSessionAndTheSound(t *testing.T) {
	path := bigSession(t, filepath.Join(Home(t), "disk"))
	old, err := os.ReadFile(path)
	OK(t, err)
	dir := onSmallDisk(t, path, "rw")
	ctl(t, "tempo 99")
	_, err = tutti("ctl", "save")
	Refused(t, err, "cannot write", "no space left")
	now, _ := os.ReadFile(filepath.Join(dir, filepath.Base(path)))
	if files, _ := os.ReadDir(dir); !bytes.Equal(now, old) || len(files) != 1 {
		t.Errorf("%d of %d bytes are left, among %v", len(now), len(old), files)
	}
	ctl(t, "record")
	statusIs(t, "the take has stopped, and the sound has not", func(s control.Status) bool {
		return s.Unsaved && s.Playing && !s.Recording && strings.Contains(strings.Join(s.Warnings, ""), "no space left")
	})
	if take := ReadAudio(t, filepath.Join(dir, "takes", "001-Master.wav"))[0]; len(take) < 48000 {
		t.Errorf("the take has %d frames", len(take))
	}
}

func TestASessionInAReadOnlyFolderPlaysAndRecords(t *testing.T) {
	home := Home(t)
	onSmallDisk(t, sessionWith(t, filepath.Join(home, "disc"), "{'name':'A','record':true,'nodes':[{'type':'drums'}]}"), "ro")
	_, err := tutti("ctl", "save")
	Refused(t, err, "cannot write", "read-only")
	ctl(t, "record")
	statusIs(t, "it says where the take goes", func(s control.Status) bool {
		return s.Recording && s.Seconds > 0.5 && strings.Contains(strings.Join(s.Warnings, ""), "this take goes to "+filepath.Join(home, "Tutti", "takes"))
	})
	ctl(t, "quit")
	for _, name := range []string{"001-A.wav", "001-Master.wav"} {
		if dsp.Peak(ReadAudio(t, filepath.Join(home, "Tutti", "takes", name))[0]) < 0.1 {
			t.Errorf("%s is silent", name)
		}
	}
}
