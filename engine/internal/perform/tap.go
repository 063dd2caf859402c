package perform

import (
	"math/rand/v2"
	"strconv"
	"time"

	"tutti/engine/session"
)

const (
	tapsAveraged = 8
	// A longer pause, slower than 30 BPM, begins a new count.
	longestTap = 2 * time.Second
)

// tapper turns taps into a tempo.
type tapper struct {
	times   []time.Duration
	gesture uint64 // one count is one undo step
}

// Tap takes a tap at this moment.
func (p *Performer) Tap(session.Command) error {
	return p.tapAt(p.Device.Rate.Duration(p.FrameNow()))
}

// tapAt takes a tap at a time on the engine's own clock.
func (p *Performer) tapAt(now time.Duration) error {
	t := &p.taps
	if len(t.times) == 0 || now-t.times[len(t.times)-1] > longestTap || now < t.times[len(t.times)-1] {
		t.times, t.gesture = nil, rand.Uint64()|1
	}
	t.times = append(t.times[max(0, len(t.times)-tapsAveraged):], now)
	if len(t.times) < 2 {
		return nil
	}
	limits := session.Control("tempo")
	tempo := float64(len(t.times)-1) / (now - t.times[0]).Minutes()
	text := strconv.FormatFloat(min(tempo, limits.Max), 'f', 1, 64)
	return p.Edit(session.Command{Verb: "tempo", Args: []string{text}, Gesture: t.gesture})
}
