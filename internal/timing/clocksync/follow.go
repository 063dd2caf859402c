package clocksync

import (
	"math"
	"time"

	"tutti/internal/media/midi"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

const ticksPerBeat = 24

const (
	// The loop's bandwidth narrows with each tick, down to a memory of four beats.
	longestMemory = 4 * ticksPerBeat
	// Two ticks in a row that are this far off, and well beyond the usual jitter,
	// are a new tempo. The loop then opens wide again.
	leastSurprise = 2500 * time.Microsecond
	lostAfter     = time.Second
	// The tempo that nodes see moves when the loop's is this far from it, in BPM.
	tempoSlack = 0.25
)

// ClockFollower follows incoming MIDI clock through a second-order delay-locked
// loop. The zero value is ready. Audio thread.
type ClockFollower struct {
	port midi.Port // Only this port's clock is followed, until it falls silent.

	ticks     int          // how many ticks the loop's estimate rests on
	last      float64      // the frame of the last tick, with its jitter smoothed away
	period    float64      // frames from one tick to the next
	arrived   nodes.Frames // the frame at which the last tick really came
	jitter    float64      // the mean distance of a tick from the estimate, in frames
	surprises int          // 1 if the last tick was far too late, -1 if far too early, or else 0
	tempo     nodes.Tempo

	song   int  // the song position of the last tick, or while stopped of the next, in ticks
	free   int  // counts every tick, also while stopped
	armed  bool // the next tick starts the song
	runs   bool // the song is playing
	starts bool // Advise has yet to pass on a start
	stops  bool // Advise has yet to pass on a stop
	moved  bool // Advise has yet to pass on a song position
	from   int  // the song position of the last start or move, in ticks
}

// Hear takes a system message, and the frame at which it came.
func (c *ClockFollower) Hear(e midi.Event, at nodes.Frames, rate nodes.Rate) {
	if c.ticks > 0 && at-c.arrived > rate.Frames(lostAfter) {
		c.ticks = 0
	}
	if c.ticks > 0 && e.Port != c.port {
		return
	}
	c.port = e.Port
	switch e.Status {
	case midi.ClockStart:
		c.song = 0
		c.armed = true
		c.runs = false
	case midi.ClockContinue:
		c.armed = !c.runs
	case midi.ClockStop:
		if c.runs {
			c.song++
		}
		c.armed = false
		c.runs = false
		c.starts = false
		c.stops = true
	case midi.SongPosition:
		c.song = (int(e.Data2)<<7 | int(e.Data1)) * ticksPerStep
		c.from = c.song
		c.moved = true
		c.armed = c.armed || c.runs
		c.runs = false
	case midi.ClockTick:
		c.tick(at, rate)
	}
}

func (c *ClockFollower) tick(at nodes.Frames, rate nodes.Rate) {
	c.free++
	switch {
	case c.ticks == 0:
		c.ticks = 1
		c.last = float64(at)
	case c.armed: // A sender may begin its ticks afresh at a start.
		c.ticks = min(c.ticks, ticksPerBeat/2)
		c.last = float64(at)
	default:
		c.track(at, rate)
	}
	c.arrived = at
	if c.armed {
		c.armed = false
		c.runs = true
		c.starts = true
		c.from = c.song
	} else if c.runs {
		c.song++
	}
}

// track corrects the estimate by one tick. Its gains are those of a least-squares line
// through the ticks in its memory.
func (c *ClockFollower) track(at nodes.Frames, rate nodes.Rate) {
	miss := float64(at) - c.last - c.period
	if c.ticks < 4 || math.Abs(miss) < max(float64(rate.Frames(leastSurprise)), 4*c.jitter) {
		c.surprises = 0
	} else if sign := int(math.Copysign(1, miss)); c.surprises*sign > 0 {
		// The tempo has changed, so all ticks but the one before this are forgotten.
		c.ticks = 1
		c.last = float64(c.arrived)
		c.surprises = 0
		miss = float64(at) - c.last - c.period
	} else {
		c.surprises = sign
	}
	if c.ticks >= 4 && c.surprises == 0 {
		c.jitter += (math.Abs(miss) - c.jitter) / ticksPerBeat
	}
	c.ticks = min(c.ticks+1, longestMemory)
	n := float64(c.ticks)
	c.last += c.period + miss*2*(2*n-1)/(n*(n+1))
	c.period = max(1, c.period+miss*6/(n*(n+1)))

	tempo := min(max(float64(rate)*60/ticksPerBeat/c.period, 10), 999)
	if c.ticks >= ticksPerBeat/4 && math.Abs(tempo-float64(c.tempo)) > tempoSlack || c.ticks == longestMemory-1 {
		c.tempo = nodes.Tempo(math.Round(tempo*10) / 10)
	}
}

// Advise says what to do in a block that will be heard at a frame. With no start,
// the transport still keeps step with the ticks. If they cease, it plays on.
func (c *ClockFollower) Advise(heard, now nodes.Frames, rate nodes.Rate) (a transport.Advice) {
	from := nodes.Beats(c.from) / ticksPerBeat
	a = transport.Advice{Start: c.starts, Stop: c.stops, Locate: c.moved, From: from, Beat: from}
	c.starts, c.stops = false, false
	c.moved = false
	if c.ticks < ticksPerBeat/4 || float64(now-c.arrived) > 4*c.period+float64(rate.Frames(100*time.Millisecond)) {
		return a
	}
	since := nodes.Beats((float64(heard) - c.last) / c.period)
	a.Tempo = c.tempo
	a.Locked = true
	if c.runs {
		a.Beat = (nodes.Beats(c.song) + since) / ticksPerBeat
	} else {
		a.Beat = (nodes.Beats(c.free) + since) / ticksPerBeat
		a.Quantum = 1.0 / ticksPerBeat
	}
	return a
}
