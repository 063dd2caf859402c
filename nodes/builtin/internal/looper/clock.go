package looper

import (
	"math"
	"sort"

	"tutti/nodes"
)

const (
	// mostMarks reaches back as far as the memory does, if the tempo moves in every block of 128.
	mostMarks = 16384
	// A beat that is further than this from where it was expected has jumped.
	longestNudge = 0.1
)

// clock knows where in the memory each beat was played, through changes of tempo and
// latency. It counts elapsed beats, which run on when the transport stops or jumps.
type clock struct {
	marks []mark // a ring
	count int    // of all marks ever made

	// song is the transport in this block, as inSong gives it. before is where it would be,
	// had it run on from the last.
	song, before nodes.Sync
	offset       nodes.Beats // from the song's beat to the elapsed one
	elapsed      nodes.Beats // at the start of this block
	frame        nodes.Frames

	now   nodes.Sync // the transport with no shift for latency
	jumps int        // that it has made, and that have yet to come through the latency
}

// mark ties the beats from one on to the frames at which they arrive.
type mark struct {
	beat    nodes.Beats
	frame   float64
	perBeat float64
	// leap is how much later that is than the mark before would have it, where a latency has changed.
	leap float64
}

func (m mark) frameOf(beat nodes.Beats) float64 { return m.frame + float64(beat-m.beat)*m.perBeat }

func (m mark) beatAt(frame float64) nodes.Beats {
	return m.beat + nodes.Beats((frame-m.frame)/m.perBeat)
}

func newClock() clock {
	c := clock{marks: make([]mark, mostMarks)}
	clear(c.marks) // Takes the page faults here, not on the audio thread.
	return c
}

// inSong places a count-in on the beats before the one that it leads to.
func inSong(s nodes.Sync) nodes.Sync {
	s.Beat += s.Resume.Beat
	return s
}

func jumped(expected, s nodes.Sync) bool {
	return expected.Playing && s.Playing && math.Abs(float64(s.Beat-expected.Beat)) > longestNudge
}

// follow takes a block, and reports whether the transport has stopped or jumped.
func (c *clock) follow(b *nodes.Block) (interrupted bool) {
	passed := b.Frame - c.frame
	if c.count > 0 {
		c.before = c.song.After(passed)
		c.elapsed += nodes.Beats(float64(passed) / c.song.FramesPerBeat())
	}
	c.frame = b.Frame
	c.song = inSong(b.Sync)

	// A change of latency moves the transport that a node sees too, but not the one in Now.
	now := inSong(b.Now)
	if jumped(c.now.After(passed), now) {
		c.jumps++
	}
	c.now = now
	relocated := c.jumps > 0 && jumped(c.before, c.song)
	if relocated || !c.song.Playing {
		c.jumps = max(0, c.jumps-1)
	}

	expected := c.elapsed
	if relocated || !c.song.Playing || !c.before.Playing {
		c.offset = expected - c.song.Beat
	}
	c.elapsed = c.song.Beat + c.offset
	c.note(b, expected)
	return relocated || c.before.Playing && !c.song.Playing
}

// note makes a mark, unless the latest still holds.
func (c *clock) note(b *nodes.Block, expected nodes.Beats) {
	m := mark{beat: c.elapsed, frame: float64(b.Frame + b.Lag), perBeat: c.song.FramesPerBeat()}
	if c.count > 0 {
		last := c.mark(c.count - 1)
		from := m.beat
		if leap := m.frame - last.frameOf(m.beat); math.Abs(leap) > 0.01 {
			// The new latency holds for all that has not left for the player's ears yet.
			m.leap = leap
			from = min(expected, last.beatAt(float64(b.Frame+b.Device.RoundTrip())))
		} else if m.perBeat == last.perBeat {
			return
		}
		from = max(from, last.beat)
		m.frame = m.frameOf(from)
		m.beat = from
	}
	c.marks[c.count%mostMarks] = m
	c.count++
}

func (c *clock) mark(i int) mark { return c.marks[i%mostMarks] }

// markAt returns the mark for an elapsed beat, and the beat until which that holds.
func (c *clock) markAt(beat nodes.Beats) (m mark, until nodes.Beats) {
	second := max(0, c.count-mostMarks) + 1
	next := second + sort.Search(c.count-second, func(i int) bool { return c.mark(second+i).beat > beat })
	if next == c.count {
		return c.mark(next - 1), nodes.Beats(math.Inf(1))
	}
	return c.mark(next - 1), c.mark(next).beat
}

// playedOn returns the beat of the song that was being heard when a frame of the memory was played.
func (c *clock) playedOn(frame float64) nodes.Beats {
	return c.mark(c.count-1).beatAt(frame) - c.offset
}
