package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

// newDesk gives the test a user and a display, and ends any engine afterwards.
func newDesk(t testing.TB) (home string) {
	t.Helper()
	Need(t, "xdotool")
	home = Home(t)
	StartDisplay(t)
	t.Cleanup(func() { _, _ = tutti("ctl", "quit") })
	return home
}

func findTitle(pattern string) (id string) {
	out, _ := exec.Command("xdotool", "search", "--onlyvisible", "--name", pattern).Output()
	return strings.TrimSpace(string(out))
}

// awaitTitle waits for a window, and returns its ID.
func awaitTitle(t testing.TB, pattern string) (id string) {
	t.Helper()
	Eventually(t, "a window is called "+pattern, func() bool {
		id = findTitle(pattern)
		return id != ""
	})
	return id
}

func openWindow(t testing.TB, title string) *Process {
	t.Helper()
	window := Start(t, self, "--backend", "null")
	Run(t, "xdotool", "windowmove", awaitTitle(t, title), "0", "0", "windowfocus", "--sync", awaitTitle(t, title))
	return window
}

// press runs xdotool. Fyne reads the pointer once a frame, hence the pauses.
func press(t testing.TB, commands string) { Run(t, "xdotool", strings.Fields(commands)...) }

func click(t testing.TB, at string) { press(t, "mousemove "+at+" sleep 0.5 click 1 sleep 0.5") }

func TestTheRealWindow(t *testing.T) {
	home := newDesk(t)
	window := openWindow(t, "Untitled - Tutti")
	click(t, "304 28") // Play
	statusIs(t, "it plays", func(s control.Status) bool { return s.Playing && s.Beat > 0 })

	click(t, "198 174") // "+ Node" on Crush
	press(t, "type spectral")
	press(t, "key Return")
	statusIs(t, "the node is there", func(s control.Status) bool { return s.Latency == 384+1024 })

	press(t, "key r")
	before := statusIs(t, "it records", func(s control.Status) bool { return s.Recording }).Seconds
	window.End(syscall.SIGKILL)
	killed := statusIs(t, "it still answers", func(control.Status) bool { return true }).Seconds
	statusIs(t, "the take goes on", func(s control.Status) bool { return s.Recording && s.Seconds > killed+1 })

	window = openWindow(t, "edited.* - Tutti")
	press(t, "key space")
	after := statusIs(t, "it has stopped", func(s control.Status) bool { return !s.Playing && s.Latency == 1408 }).Seconds
	press(t, "key Home key ctrl+z")
	statusIs(t, "it has rewound, and undone", func(s control.Status) bool { return s.Beat == 0 && s.Latency == 384 })

	awaitTitle(t, "Untitled - Tutti")
	press(t, "key ctrl+q")
	Eventually(t, "the window has closed", window.Ended)
	_, err := tutti("ctl", "status")
	Refused(t, err, "no engine is running")
	takes := filepath.Join(home, "Tutti", "takes")
	master := ReadAudio(t, filepath.Join(takes, "001-Master.wav"))[0]
	input := ReadAudio(t, filepath.Join(takes, "001-Input.wav"))[0]
	files, _ := os.ReadDir(takes)
	seconds := float64(len(master)) / 48000
	if len(files) != 2 || len(master) != len(input) || seconds < after-before-0.1 || dsp.Peak(master) < 0.1 {
		t.Errorf("%v: %d and %d frames, for %g s", files, len(master), len(input), after-before)
	}
}
