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
	port midi.Port // of the one clock that is followed

	ticks        int     // in the loop's memory
	last, period float64 // frames: the last tick as the loop has it, and from one to the next
	arrived      nodes.Frames
	jitter       float64
	surprises    int // in a row, signed
	tempo        nodes.Tempo

	song          int // the last tick's place; while stopped, that of the next
	free          int // counts every tick
	armed, runs   bool
	starts, stops bool
	from          int
}

// Hear takes a system message, and the frame at which it came.
func (c *ClockFollower) Hear(e midi.Event, at nodes.Frames, rate nodes.Rate) {
	if c.ticks > 0 && at-c.arrived > rate.Frames(lostAfter) {
		c.ticks = 0
	}
	if c.ticks > 0 && e.Port != c.port {
		return
	}
	switch c.port = e.Port; e.Status {
	case midi.ClockStart:
		c.song, c.armed, c.runs = 0, true, false
	case midi.ClockContinue:
		c.armed = !c.runs
	case midi.ClockStop:
		if c.runs {
			c.song++
		}
		c.armed, c.runs, c.starts, c.stops = false, false, false, true
	case midi.SongPosition:
		c.song, c.armed, c.runs = (int(e.Data2)<<7|int(e.Data1))*ticksPerBeat/4, c.armed || c.runs, false
	case midi.ClockTick:
		c.tick(at, rate)
	}
}

func (c *ClockFollower) tick(at nodes.Frames, rate nodes.Rate) {
	c.free++
	switch {
	case c.ticks == 0:
		c.ticks, c.last = 1, float64(at)
	case c.armed: // A sender may begin its ticks afresh at a start.
		c.ticks, c.last = min(c.ticks, ticksPerBeat/2), float64(at)
	default:
		c.track(at, rate)
	}
	if c.arrived = at; c.armed {
		c.armed, c.runs, c.starts, c.from = false, true, true, c.song
	} else if c.runs {
		c.song++
	}
}

// track has the gains with which the loop is the best straight line through the
// ticks in its memory.
func (c *ClockFollower) track(at nodes.Frames, rate nodes.Rate) {
	miss := float64(at) - c.last - c.period
	if c.ticks < 4 || math.Abs(miss) < max(float64(rate.Frames(leastSurprise)), 4*c.jitter) {
		c.surprises = 0
	} else if sign := int(math.Copysign(1, miss)); c.surprises*sign > 0 {
		c.ticks, c.last, c.surprises = 1, float64(c.arrived), 0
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

// Advise is for a block that will be heard at a frame. With no start, the transport
// still keeps step with the ticks. If they cease, it plays on.
func (c *ClockFollower) Advise(heard, now nodes.Frames, rate nodes.Rate) (a transport.Advice) {
	a.Start, a.Stop, a.From = c.starts, c.stops, nodes.Beats(c.from)/ticksPerBeat
	c.starts, c.stops, a.Beat = false, false, a.From
	if c.ticks < ticksPerBeat/4 || float64(now-c.arrived) > 4*c.period+float64(rate.Frames(100*time.Millisecond)) {
		return a
	}
	since := nodes.Beats((float64(heard) - c.last) / c.period)
	if a.Tempo, a.Locked, a.Beat = c.tempo, true, (nodes.Beats(c.song)+since)/ticksPerBeat; !c.runs {
		a.Beat, a.Quantum = (nodes.Beats(c.free)+since)/ticksPerBeat, 1.0/ticksPerBeat
	}
	return a
}
