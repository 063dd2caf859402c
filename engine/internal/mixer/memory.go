package mixer

import (
	"fmt"
	"strings"
	"time"
	"unsafe"

	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/platform/memory"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Memory follows need. All the routes that leave a strip read one history of it, so a send costs
// next to nothing, delayed or not. Whatever is large is taken only if the system can spare it.

// remembered is how much of its past every source of a route keeps. When a node with up to
// this much latency is added beside it, the route has that past to fade to.
const remembered = 180 * time.Millisecond

// pasts is what a strip has put out, before and after its fader. Each is nil until a route reads it.
type pasts struct{ pre, post *latencycomp.History }

// pastOf returns the history that a new route is to read. One that comes from no strip has its
// own, and writes it too.
func (m *Mixer) pastOf(w wire) *latencycomp.History {
	past := new(*latencycomp.History)
	if w.from != nil && w.pre {
		past = &w.from.setting.past.pre
	} else if w.from != nil {
		past = &w.from.setting.past.post
	}
	if *past == nil {
		*past = latencycomp.NewHistory(m.MaxBlock, m.Rate.Frames(dsp.FadeTime))
		if m.playing() {
			(*past).Splice()
		}
		m.Supply.reserve(*past, m.Rate.Frames(remembered))
	}
	return *past
}

// remember adds the block that a strip has just made to its histories. Audio thread.
func (s *stripStep) remember(frames int) {
	if past := s.past.pre; past != nil {
		past.Write(s.pre[0][:frames], s.pre[1][:frames], s.silent[0])
	}
	if past := s.past.post; past != nil {
		past.Write(s.post[0][:frames], s.post[1][:frames], s.silent[1])
	}
}

// Supply hands out the memory for delays and takes. It belongs to the control goroutine.
type Supply struct {
	shortage error
	told     string
}

// Shortage returns an error, once, each time that something has had to go without.
func (s *Supply) Shortage() error {
	if s.shortage == nil || s.shortage.Error() == s.told {
		return nil
	}
	s.told = s.shortage.Error()
	return s.shortage
}

const unaligned = "some paths cannot be delayed to match the others"

// grants is told what it would mean to go without.
func (s *Supply) grants(bytes int64, otherwise string) bool {
	err := memory.Check(bytes)
	if err != nil && (s.shortage == nil || !strings.HasPrefix(s.shortage.Error(), otherwise)) {
		s.shortage = fmt.Errorf("%s: %w", otherwise, err)
	}
	return err == nil
}

type line interface {
	Reserve(nodes.Frames)
	Reserved() nodes.Frames
}

func (s *Supply) reserve(l line, frames nodes.Frames) {
	const mostBytesPerFrame = 16 // A stereo ring is rounded up to a power of two.
	if frames > l.Reserved() && s.grants(int64(frames)*mostBytesPerFrame, unaligned) {
		l.Reserve(frames)
	}
}

// delay readies a route for the delay in its setting.
func (s *Supply) delay(r *route) {
	set := &r.setting
	if !r.midi {
		s.reserve(r.past, set.delay)
	} else if set.delay > 0 && r.noteLine == nil && s.grants(int64(unsafe.Sizeof(midi.Line{})), unaligned) {
		r.noteLine = new(midi.Line)
	}
}

// checkMemory leaves a placeholder where one more node could end the process. It is part of a job.
func (s *slot) checkMemory() {
	s.attempt(func() error { return memory.Check(0) })
}
