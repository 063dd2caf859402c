package guards

import (
	"maps"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

func TestANodeAppOfProtocolVersion1Plays(t *testing.T) {
	home := Home(t)
	app := filepath.Join(home, "app1")
	Run(t, "gcc", "-O2", "-pthread", "testdata/peers/app1.c", "-o", app)

	// The user starts it, and puts it on a channel.
	tutti.startEngine(t, "--backend", "null", File(t, home, "live.json", `{"version": 1, "channels": [{"name": "A"}]}`))
	Start(t, app, socketIn(home))
	Eventually(t, "the app is listed", func() bool { return strings.Contains(tutti.run(t, "ctl", "types"), "app:app1") })
	tutti.run(t, "ctl", "add", "A", "app:app1")
	Eventually(t, "its latency counts", func() bool {
		out, _ := exec.Command(string(tutti), "ctl", "status").Output()
		return decode[struct{ Latency int }](t, string(out)).Latency == 64
	})
	tutti.run(t, "ctl", "quit")

	// From then on the host can start it. B hears only the notes that A sends on.
	impulse := make([]float32, 1001)
	impulse[1000] = 0.5
	WriteWAV(t, home, "impulse.wav", 48000, impulse)
	session := File(t, home, "session.json", `{"version": 1, "channels": [
		{"name": "A", "midi_to": ["B"], "nodes": [
			{"type": "player", "params": {"file": "impulse.wav"}}, {"type": "app:app1", "params": {"gain": -0.5}}]},
		{"name": "B", "key_low": 72, "nodes": [{"type": "app:app1"}]}]}`)
	script := File(t, home, "script", "0.1 note A 60 100\n0.3 save\n")
	for _, notes := range []float32{1, 2} { // The second run counts on from the saved state.
		tutti.run(t, "render", session, "-o", filepath.Join(home, "mix.wav"), "--seconds", "0.4", "--block", "100", "--script", script, "--stems", home)
		a, b := ReadAudio(t, filepath.Join(home, "A.wav")), ReadAudio(t, filepath.Join(home, "B.wav"))
		// The app's own notes skip its delay, so they are early by the latency that is
		// trimmed. B's path has both apps' latency.
		if want := (map[int]float32{1000: -0.25, 4800 - 64: notes / 16}); !maps.Equal(Hits(a[0]), want) {
			t.Errorf("A has sound at %v, want %v", Hits(a[0]), want)
		}
		if want := (map[int]float32{4800 - 128: notes / 16}); !maps.Equal(Hits(b[0]), want) {
			t.Errorf("B has sound at %v, want %v", Hits(b[0]), want)
		}
		if beat := a[1][12000-64]; math.Abs(float64(beat)-0.5) > 1e-6 {
			t.Errorf("it sees beat %g, want 0.5", beat)
		}
	}
}
