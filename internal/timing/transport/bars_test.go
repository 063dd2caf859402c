package transport

import (
	"testing"

	"tutti/nodes"
)

var (
	threeFour  = nodes.Metre{Count: 3, Unit: 4}
	sevenEight = nodes.Metre{Count: 7, Unit: 8}
)

func (d *deck) wantBar(frame nodes.Frames, metre nodes.Metre, bar, pulse int) {
	d.t.Helper()
	m := d.moment(frame)
	if gotBar, gotPulse := m.Locate(); m.Metre != metre || gotBar != bar || gotPulse != pulse {
		d.t.Errorf("frame %d is at %d.%d in %v, want %d.%d in %v", frame, gotBar, gotPulse, m.Metre, bar, pulse, metre)
	}
	if oldBar, oldPulse := metre.Locate(m.InOneMetre().Beat); oldBar != bar || oldPulse != pulse {
		d.t.Errorf("by division, frame %d is at %d.%d, want %d.%d", frame, oldBar, oldPulse, bar, pulse)
	}
}

func TestAMetreBeginsOnTheNextBarLineAtAnyBlockSize(t *testing.T) {
	for _, block := range []int{1, 127, 1000, 4096} {
		d := newDeck(t, 0)
		runTo := func(frame nodes.Frames) {
			for d.Status(0).Frame < frame {
				d.run(block)
			}
		}
		d.run(bar+100, Play)
		d.wanted.Metre = sevenEight
		runTo(2*bar + 100)
		d.wanted.Metre = threeFour
		runTo(4 * bar)
		const third = 2*bar + 7*beat/2
		d.wantBar(2*bar-1, nodes.Metre{Count: 4, Unit: 4}, 1, 3)
		d.wantBar(2*bar, sevenEight, 2, 0)
		d.wantBar(third-1, sevenEight, 2, 6)
		d.wantBar(third, threeFour, 3, 0)
		d.wantBar(third+3*beat, threeFour, 4, 0)
		if m := d.moment(4*bar - beat); m.Position != 4*bar-beat || m.FramesUntil(15) != 0 {
			t.Errorf("blocks of %d: the beat has jumped, to %+v", block, m)
		}
	}
}

func TestACountInKeepsAChangedMetreAndARewindForgetsIt(t *testing.T) {
	d := newDeck(t, 1)
	d.run(beat, PlayAtOnce)
	d.wanted.Metre = threeFour
	d.run(7 * beat)
	d.run(beat, Stop, Play)
	d.wantBar(8*beat, threeFour, -1, 0)
	if resume := d.head().Resume; resume != (nodes.Place{Beat: 7, Position: 7 * beat}) {
		t.Errorf("the count leads to %+v", resume)
	}
	d.wanted.Metre = sevenEight // The count goes on as it began.
	d.run(3 * beat)
	d.wantBar(11*beat-1, threeFour, -1, 2)
	d.wantBar(11*beat, sevenEight, 2, 0)
	d.run(4*beat, Rewind)
	d.wantBar(16*beat, sevenEight, 1, 1)
}

func TestAmongPeersAChangeOfMetreMakesNoJump(t *testing.T) {
	d := newDeck(t, 0)
	d.run(0, Play)
	for i := range 20 {
		if i == 1 {
			d.wanted.Metre = threeFour
		}
		d.follow(beat, Advice{Locked: true, Beat: nodes.Beats(40 + i), Quantum: d.wanted.Metre.Bar()})
		d.wantHead(true, nodes.Beats(i+1), nodes.Frames(i+1)*beat)
	}
	d.wantBar(7*beat, threeFour, 2, 0)
}
