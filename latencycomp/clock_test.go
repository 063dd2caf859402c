package latencycomp

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestTheLatencyClockSchedules(t *testing.T) {
	const rate, start = Rate(48000), HostTime(1e15)
	var c Clock
	for frame := Frames(0); frame < 48000; frame += 100 {
		c.Begin(rate, frame, 100, start.Add(rate.Duration(frame)))
		c.Advance(100)
	}
	second := start.Add(time.Second)
	for what, pair := range map[string][2]Frames{
		"earliest": {c.Earliest(), 48000}, "future": {c.Schedule(second.Add(time.Millisecond)), 48048},
		"late": {c.Schedule(start), 48000}, "now": {c.Schedule(0), 48000}, "past": {c.FrameAt(start), 0},
		"live": {c.Live(second.Add(-time.Millisecond), 100), 48052}, "there and back": {c.FrameAt(c.TimeAt(123457)), 123457},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s: %d, want %d", what, pair[0], pair[1])
		}
	}
	c.Begin(rate, 48000, 100, second.Add(time.Second))
	if c.FrameAt(second.Add(time.Second)) != 48000 {
		t.Error("it does not start afresh after a gap")
	}
}

func TestTheLatencyClockIgnoresJitterAndFollowsDrift(t *testing.T) {
	var c Clock
	random, last := rand.New(rand.NewPCG(1, 1)), Frames(0)
	for frame := Frames(0); frame < 60*48000; frame += 128 {
		due := HostTime(float64(frame) / 48000 * 1e9 * 1.00005) // a card that is 50 ppm slow
		c.Begin(48000, frame, 128, due+HostTime(random.IntN(1e6)))
		c.Advance(128)
		off := c.FrameAt(due) - frame
		if frame > 48000 && (off < -30 || off > -10 || off-last > 1 || last-off > 1) {
			t.Fatalf("at frame %d it is off by %d, after %d", frame, off, last)
		}
		last = off
	}
}

func TestTheClockFollowsAnXrunAtOnceAndIgnoresAStall(t *testing.T) {
	var c Clock
	const rate, n = Rate(48000), 128
	for block := range Frames(3000) {
		truth := HostTime(rate.Duration(block * n))
		if block >= 2000 {
			truth = truth.Add(8 * time.Millisecond)
		}
		at := truth
		if block >= 1000 {
			stalled := HostTime(rate.Duration(1004 * n))
			at = max(at, stalled)
		}
		c.Begin(rate, block*n, n, at)
		if off := time.Duration(c.TimeAt(block*n) - truth).Abs(); off > 100*time.Microsecond && (block < 2000 || block > 2040) {
			t.Fatalf("block %d is %v off", block, off)
		}
		c.Advance(n)
	}
}
