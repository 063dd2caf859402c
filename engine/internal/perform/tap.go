package perform

import (
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"tutti/engine/session"
)

const (
	tapsAveraged = 8
	// A longer pause, slower than 30 BPM, begins a new count.
	longestTap = 2 * time.Second
	// A tap this soon after another is the switch bouncing.
	shortestTap = 100 * time.Millisecond
	// tapSlack is how far a tap may be from a beat, as a share of one, and still mean it.
	tapSlack = 0.3
)

// tapper turns taps into a tempo.
type tapper struct {
	taps    []tap
	gesture uint64 // one count is one undo step
}

// tap is a time on the engine's own clock, and the beat of the count that it was meant for.
type tap struct {
	at   time.Duration
	beat int
}

// Tap takes a tap at this moment.
func (p *Performer) Tap(session.Command) error {
	return p.tapAt(p.Device.Rate.Duration(p.FrameNow()))
}

// tapAt takes a tap at a time on the engine's own clock.
func (p *Performer) tapAt(now time.Duration) error {
	t := &p.taps
	if !t.add(now) {
		return nil
	}
	tempo := min(1/t.period().Minutes(), session.Control("tempo").Max)
	text := strconv.FormatFloat(tempo, 'f', 1, 64)
	return p.Edit(session.Command{Verb: "tempo", Args: []string{text}, Gesture: t.gesture})
}

// add takes a tap, and reports whether that gives a new tempo.
func (t *tapper) add(now time.Duration) bool {
	var last tap
	if len(t.taps) > 0 {
		last = t.taps[len(t.taps)-1]
	}
	gap := now - last.at
	if len(t.taps) == 0 || gap < 0 || gap > longestTap {
		t.taps = []tap{{at: now}}
		t.gesture = rand.Uint64() | 1
		return false
	}
	beats, fits := t.beatsIn(gap)
	if gap < shortestTap || fits && beats == 0 {
		return false
	}
	if !fits { // The player means another tempo.
		t.taps = []tap{last}
		beats = 1
	}
	t.taps = append(t.taps[max(0, len(t.taps)-tapsAveraged):], tap{now, last.beat + beats})
	return true
}

// beatsIn returns how many beats of the count a gap spans, and whether it fits the count.
// One long gap is a missed tap, but a second straight after it is a slower tempo.
func (t *tapper) beatsIn(gap time.Duration) (beats int, fits bool) {
	n := len(t.taps)
	if n < 2 {
		return 1, true
	}
	exact := float64(gap) / float64(t.period())
	beats = int(math.Round(exact))
	missedLast := t.taps[n-1].beat-t.taps[n-2].beat > 1
	return beats, math.Abs(exact-float64(beats)) <= tapSlack && (beats <= 1 || !missedLast)
}

// period returns the mean length of a beat. It needs two taps.
func (t *tapper) period() time.Duration {
	first, last := t.taps[0], t.taps[len(t.taps)-1]
	return (last.at - first.at) / time.Duration(last.beat-first.beat)
}
