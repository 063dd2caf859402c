package clocksync

import (
	"math"

	"tutti/internal/media/midi"
	"tutti/nodes"
)

const (
	ticksPerStep = ticksPerBeat / 4 // A song position counts sixteenths.
	mostSteps    = 1 << 14
	// A jump of less than this many beats only moves the next ticks.
	smallJump = 0.25
)

// ClockSender makes one port's MIDI clock. It ticks on while the transport stands,
// so that the other side knows the tempo. The zero value is ready. Audio thread.
type ClockSender struct {
	runs     bool
	cue      byte        // a Start or Continue to send before the next tick, or zero
	next     int64       // the song position of the next tick, in ticks
	expected nodes.Beats // where the next block begins unless the transport jumps
	idle     float64     // frames until the next tick, while it does not run
}

// Send emits the messages for n frames, through which a transport's state holds.
// A port with a negative offset is given the state of ahead frames from now. A start
// cannot be foreseen, so the ticks that it should have had by then are sent at once.
func (c *ClockSender) Send(s nodes.Sync, n int, ahead nodes.Frames, emit func(nodes.MIDI)) {
	perBeat, end := s.FramesPerBeat(), s.After(nodes.Frames(n)).Beat
	runs := s.Playing && end > 0 && (!s.CountingIn || ahead > 0)
	if c.runs && (!runs || math.Abs(float64(s.Beat-c.expected)) > smallJump) {
		c.runs = false
		emit(nodes.MIDI{Status: midi.ClockStop})
	}
	c.expected = end
	if runs && !c.runs {
		step := int64(max(0, math.Ceil((float64(s.Beat)-float64(ahead)/perBeat)*4-1e-6)))
		c.runs = true
		c.next = step * ticksPerStep
		c.cue = midi.ClockStart
		if step > 0 {
			c.cue = midi.ClockContinue
			emit(nodes.MIDI{Status: midi.SongPosition, Data1: byte(step & 127), Data2: byte(step % mostSteps >> 7)})
		}
	}
	if !c.runs {
		for ; c.idle < float64(n); c.idle += perBeat / ticksPerBeat {
			emit(nodes.MIDI{Frame: int32(max(0, c.idle)), Status: midi.ClockTick})
		}
		c.idle -= float64(n)
		return
	}
	for ; ; c.next++ {
		frame := math.Floor((float64(c.next)/ticksPerBeat-float64(s.Beat))*perBeat + 0.5 + 1e-4)
		c.idle = frame - float64(n)
		if c.idle >= 0 {
			return
		}
		if c.cue != 0 {
			emit(nodes.MIDI{Frame: int32(max(0, frame)), Status: c.cue})
		}
		c.cue = 0
		emit(nodes.MIDI{Frame: int32(max(0, frame)), Status: midi.ClockTick})
	}
}
