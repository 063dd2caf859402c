package mixer

import (
	"cmp"
	"slices"
	"strings"

	"tutti/internal/dsp"
	"tutti/latencycomp"
	"tutti/nodes"
)

// How a strip's take is lined up. Tutti's own sounds are on the transport's time. A player
// follows what they hear, so theirs is later by the way out to their ears, and back in.

// player is how a strip is played from outside.
type player struct {
	// input is how long what they play takes to reach the engine.
	input nodes.Frames
}

// playerOf returns who plays all that a strip carries, or nil. That is so if it has a device
// input or an instrument that only a keyboard plays, or is a bus for nothing but such strips.
func (m *Mixer) playerOf(s *strip, routes []*route) *player {
	if s.holds(isInput) {
		return &player{m.conditions.Device.Input}
	}
	keys := m.keyboardOf(s)
	switch {
	case s.holds(isArpeggiator):
		return nil
	case keys != nil && m.live(s):
		return keys
	case s.holds(playsByItself):
		return nil
	}
	instrument := s.holds(isInstrument)
	audio, onlyPlayedAudio := playerAlong(routes, wire.mixes)
	notes, onlyPlayedNotes := playerAlong(routes, func(w wire) bool { return w.midi })
	keys = cmp.Or(keys, notes)
	// Notes that come with audio, and find no instrument, only steer effects.
	notesCount := instrument || audio == nil
	if !onlyPlayedAudio || notesCount && (keys == nil || !onlyPlayedNotes) {
		return nil
	}
	return cmp.Or(audio, keys)
}

// keyboardOf returns the player of a strip that listens to MIDI ports, or nil.
func (m *Mixer) keyboardOf(s *strip) *player {
	switch {
	case len(s.channel.MIDI.In) == 0:
		return nil
	case m.Offline: // A script's messages sound at once.
		return &player{}
	}
	return &player{m.conditions.LiveDelay}
}

// playerAlong returns a player of the strips that some routes come from, and whether all
// of those have one.
func playerAlong(routes []*route, counts func(wire) bool) (found *player, all bool) {
	for _, r := range routes {
		if r.from == nil || r.setting.leaving || !counts(r.wire) {
			continue
		}
		if r.from.player == nil {
			return nil, false
		}
		found = r.from.player
	}
	return found, true
}

func (s *strip) holds(is func(*slot) bool) bool {
	return slices.ContainsFunc(s.chain, func(sl *slot) bool { return sl.node != nil && is(sl) })
}

func isInput(s *slot) bool { return s.kind.Side == nodes.DeviceInput }

func isInstrument(s *slot) bool { return s.kind.Source && s.kind.Hears }

// isArpeggiator knows the one node that plays a key on the transport's time, whenever it was struck.
func isArpeggiator(s *slot) bool { return s.kind.Name == "arpeggiator" }

// playsByItself reports whether a node is a source that needs no player: one that takes no
// notes, or has a pattern with something in it.
func playsByItself(s *slot) bool {
	for i, p := range s.kind.Params {
		if p.Kind == nodes.Steps && strings.Trim(s.config.Values[i].Text, ".") != "" {
			return true
		}
	}
	return s.kind.Source && !s.kind.Hears && !s.kind.Repeats && !isInput(s)
}

// takeSetting is the timing of a strip's take.
type takeSetting struct {
	// takeLate is how long after the transport's own time a frame is at the fader, with the
	// player's lag. notesLate is the same for the MIDI that enters the chain.
	takeLate, notesLate nodes.Frames
	// A played chain may end in nodes that add sound on the transport's time, as a looper does.
	// ownFrom is the first of those, or nil. What they add is delayed by ownWait, to meet the player.
	ownFrom *slot
	ownWait nodes.Frames
	own     *ownSound
}

// ownSound is the audio thread's, and outlives a plan.
type ownSound struct {
	played dsp.Stereo // the chain's audio before ownFrom
	delay  *latencycomp.Delay
}

// timeTake is given the timing of the strip's two ends.
func (m *Mixer) timeTake(s *strip, sum, end latencycomp.Timing) {
	set := &s.setting
	set.takeLate = set.late
	set.ownFrom = nil
	if s.player != nil && !set.afterFader {
		set.takeLate = end.Capture.Max + m.total + m.conditions.Device.Output + s.player.input
		set.ownFrom = s.ownSources()
	}
	set.notesLate = set.takeLate - (end.Capture.Max - sum.Capture.Max)
	set.ownWait = max(0, set.takeLate-set.late)
	if set.tap == nil || set.ownFrom == nil {
		set.ownFrom, set.own = nil, nil
		return
	}
	if set.own == nil {
		set.own = &ownSound{played: dsp.NewStereo(m.MaxBlock), delay: m.newDelay()}
	}
	m.Supply.reserve(set.own.delay, set.ownWait)
}

// ownSources returns the first of the nodes at the chain's end that add sound on the
// transport's time. Behind an effect, that could not be told from the player's any more.
func (s *strip) ownSources() (first *slot) {
	for _, sl := range slices.Backward(s.chain) {
		if sl.node == nil || sl.kind.Name == "tuner" {
			continue
		}
		played := sl.kind.Hears && len(s.channel.MIDI.In) > 0
		own := sl.kind.Repeats || playsByItself(sl) && !played
		if !own || sl.setting.latency+sl.setting.wait > 0 {
			break
		}
		first = sl
	}
	return first
}

// The rest of this file happens on an audio thread.

// record offers the strip's audio to its take.
func (w *worker) record(s *stripStep, audio dsp.Stereo) {
	if s.ownFrom != nil {
		played, own := w.cut(s.own.played), dsp.Copy(w.carried, audio)
		dsp.Mix(own[0], played[0], -1)
		dsp.Mix(own[1], played[1], -1)
		s.own.delay.Process(own, s.ownWait)
		dsp.Add(own, played)
		audio = own
	}
	for done := 0; done < w.audio.frames; {
		moment, holds := w.Transport.At(w.audio.frame + nodes.Frames(done) - s.takeLate)
		end := done + min(holds, w.audio.frames-done)
		s.tap.Write(dsp.Slice(audio, done, end), moment)
		done = end
	}
}

// recordNotes offers it the MIDI that enters the chain.
func (w *worker) recordNotes(s *stripStep) {
	notes := s.notes
	for done := 0; done < w.audio.frames; {
		moment, holds := w.Transport.At(w.audio.frame + nodes.Frames(done) - s.notesLate)
		end := done + min(holds, w.audio.frames-done)
		s.tap.Notes.Begin(moment, end-done)
		for ; len(notes) > 0 && int(notes[0].Frame) < end; notes = notes[1:] {
			s.tap.Notes.Hear(notes[0].MIDI, int(notes[0].Frame)-done)
		}
		done = end
	}
}
