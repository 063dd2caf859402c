package ui

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/session"
	. "tutti/internal/testkit"
	"tutti/internal/widgets"
	"tutti/ui/internal/dialogs"
	"tutti/ui/internal/uitest"
)

func TestTheHeaderShowsWhatAPlayerHears(t *testing.T) {
	r, w := start(t, Options{})
	StartJack(t, 48000, 1024)
	var live *session.Channel
	for _, c := range r.State.Session.Channels {
		if c.Live {
			live = c
		}
	}
	// The demo's graph has 384 frames, of which a live channel gets only its own.
	r.Do("set", live.Nodes[1].ID, "latency", "240")
	if b := r.Button("Latency 5.0 ms"); b.On() {
		t.Error("a short round trip is flagged")
	}
	r.Do("set", live.ID, "live", "false")
	r.Button("Latency 8.0 ms")
	r.Do("undo", 0)
	r.Button("Latency 5.0 ms")

	// jackd's dummy card states one period each way.
	r.Do("audio", 0, "backend=jack")
	if b := r.Button("Latency 47.7 ms"); !b.On() || b.Lit != widgets.Yellow || !strings.Contains(b.Hint, "JACK server") {
		t.Errorf("a long round trip has the hint %q", b.Hint)
	}
	w.key(fyne.KeyL)
	awaitLabel(r, "2288 frames, 47.7 ms (estimated) on a live channel, and 50.7 ms on any other")
	awaitLabel(r, "graph 240 (5.0 ms)")
	uitest.Find(r, func(l *widget.Label) bool { return strings.Contains(l.Text, "JACK server") })

	dialogs.Audio(r.Kit)
	awaitChecks := func(words string) {
		uitest.Find(r, func(text *widget.RichText) bool { return strings.Contains(text.String(), words) })
	}
	awaitChecks("Block: 1024 frames at 48000 Hz, or 21.3 ms. Run the JACK server")
	r.Do("audio", 0, "backend=null")
	awaitChecks("Back end: none, so nothing is heard.")
}
