package mixer

import (
	"math"
	"math/bits"
	"slices"

	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/latencycomp"
	"tutti/nodes"
)

// MIDI's way through a block, on the audio thread: from the ports, along routes
// and down chains as audio goes, and out to the ports.
//
// Wherever a message can be cut off from its release, at a port, a route or a
// node, a midi.Held stands ready to let go in its place.

// noteState is the MIDI of the block that is being made.
type noteState struct {
	clock   latencycomp.Clock
	cable   *midi.Cable
	waiting []waitingNote // in order of their frames
	held    [midi.MostPorts]midi.Held
	gone    midi.Ports // unplugged, and still holding something
	panics  uint32
	// heardControl means that a port has sent what the control goroutine acts on.
	heardControl bool
	// selections has the RPN or NRPN that each channel of each port has selected.
	selections [midi.MostPorts][16]midi.Selection

	incoming, outgoing midi.Buffer
}

type waitingNote struct {
	due nodes.Frames
	patchbay.Timed
}

func newNoteState() noteState {
	return noteState{waiting: make([]waitingNote, 0, 2*midi.BufferSize), incoming: midi.NewBuffer(), outgoing: midi.NewBuffer()}
}

// schedule gives each message that has arrived its frame.
func (p *processor) schedule() {
	s := &p.notes
	for t := p.Bay.Arrivals.Front(); t != nil; t = p.Bay.Arrivals.Front() {
		w := waitingNote{s.clock.Schedule(t.Time), *t}
		if t.Live {
			w.due = s.clock.Live(t.Time, p.audio.plan.liveDelay)
		}
		at := len(s.waiting)
		// A live message never overtakes another, though the clock may waver.
		for at > 0 && s.waiting[at-1].due > w.due && (!w.Live || !s.waiting[at-1].Live) {
			at--
		}
		p.Bay.Arrivals.Pop()
		if midi.Admits(w.MIDI, len(s.waiting), cap(s.waiting)) {
			s.waiting = slices.Insert(s.waiting, at, w)
		}
	}
}

// gatherNotes collects what the ports and the screen's keys play in this block.
func (p *processor) gatherNotes() {
	a, s := &p.audio, &p.notes
	s.incoming.Clear()
	panics := p.panics.Load()
	for i := range a.plan.strips {
		a.plan.strips[i].notes.Clear()
		if panics != s.panics {
			a.plan.strips[i].endNotes()
		}
	}
	s.panics = panics
	taken := 0
	for _, w := range s.waiting {
		if w.due >= a.frame+nodes.Frames(a.frames) {
			break
		}
		w.Frame, taken = int32(max(0, w.due-a.frame)), taken+1
		if w.Channel == 0 {
			p.hear(w.Event)
		} else {
			p.strike(w.Channel, w.Event)
		}
	}
	s.waiting = slices.Delete(s.waiting, 0, taken)
	if s.cable != nil {
		for _, e := range s.cable.In {
			e.Frame -= int32(a.offset)
			if e.Frame >= 0 && int(e.Frame) < a.frames {
				p.hear(e)
			}
		}
	}
	for gone := s.gone; gone != 0; gone &= gone - 1 {
		s.letGo(midi.Port(bits.TrailingZeros64(uint64(gone))), int32(a.frames-1))
	}
}

// letGo releases what a port holds. That can be more than any buffer on the way
// has room for, so it may take several blocks.
func (s *noteState) letGo(port midi.Port, frame int32) {
	s.held[port].Release(func(m nodes.MIDI) bool {
		m.Frame = frame
		return len(s.incoming) < midi.BufferSize/4 && s.incoming.Add(midi.Event{MIDI: m, Port: port})
	})
	s.gone &^= 1 << port
	if !s.held[port].Empty() {
		s.gone |= 1 << port
	}
}

// endNotes also forgets the keys that are down, since a panic is for one whose release was lost.
func (s *stripStep) endNotes() {
	silence(&s.notes)
	for _, r := range s.inputs {
		if r.inlet != nil {
			r.inlet.ForgetKeys()
		}
	}
}

func silence(b *midi.Buffer) {
	for channel := range byte(16) {
		for _, controller := range [...]byte{nodes.Sustain, nodes.AllNotesOff, nodes.AllSoundOff} {
			b.Add(midi.Event{MIDI: nodes.MIDI{Status: nodes.ControlChange | channel, Data1: controller}})
		}
	}
}

func (p *processor) hear(e midi.Event) {
	a, s := &p.audio, &p.notes
	if e.Status == midi.Unplugged {
		s.letGo(e.Port, e.Frame)
		return
	}
	played := a.frame + nodes.Frames(e.Frame) - a.plan.liveDelay
	if midi.IsClock(e.Status) {
		if a.plan.sync.ClockIn.Has(e.Port) {
			p.band.follower.Hear(e, played, p.Rate)
		}
		return
	}
	taken := p.hearControl(e, played)
	if !taken && s.incoming.Add(e) {
		s.held[e.Port].Note(e.MIDI)
	}
}

// Everyone is the channel to which [midi.Unplugged] lets go of all the
// screen's keys.
const Everyone = ^session.ID(0)

func (p *processor) strike(channel session.ID, e midi.Event) {
	for i := range p.audio.plan.strips {
		switch s := &p.audio.plan.strips[i]; {
		case channel == Everyone:
			s.keys.ReleaseInto(&s.notes, e.Frame, e.Port)
		case s.filter.now.Closed && e.Kind() == nodes.NoteOn:
		case s.id == channel && s.notes.Add(e):
			s.keys.Note(e.MIDI)
		}
	}
}

// passNotes adds what a route brings to a buffer, if it is a MIDI route.
func (w *worker) passNotes(r *routeStep, into *midi.Buffer) {
	if r.midi {
		for _, e := range w.carryNotes(r) {
			into.Add(e)
		}
	}
}

// carryNotes returns what arrives at the far end of a MIDI route.
func (w *worker) carryNotes(r *routeStep) midi.Buffer {
	a, b := &w.audio, &w.carriedNotes
	b.Clear()
	if r.set.leaving {
		r.held.ReleaseInto(b, 0, r.port)
		if r.held.Empty() && !r.faded.Swap(true) {
			w.stale.Store(true)
		}
		return *b
	}
	source := w.notes.incoming
	if r.from != nil {
		source = r.from.notes
	}
	for _, e := range source {
		if r.from != nil || r.listen.Has(e.Port) {
			e.Port = r.port
			b.Add(e)
		}
	}
	r.queue.Process(b, a.frame, a.frames, r.set.delay)
	if r.inlet != nil {
		b = w.filterNotes(r, *b)
	}
	for _, e := range *b {
		r.held.Note(e.MIDI)
	}
	return *b
}

// filterNotes returns what a channel takes of the messages that a route brings to it.
func (w *worker) filterNotes(r *routeStep, arrived midi.Buffer) *midi.Buffer {
	filter := r.to.filter.now
	filter.Closed = filter.Closed || r.level.now == 0
	w.filteredNotes.Clear()
	for _, e := range arrived {
		r.inlet.Pass(e, filter, &w.filteredNotes)
	}
	return &w.filteredNotes
}

// flushNotes hands on what all routes have sent to ports, in order, and timed
// to the audio that is heard.
func (p *processor) flushNotes() {
	a, s := &p.audio, &p.notes
	for _, e := range s.outgoing {
		heard := s.clock.TimeAt(a.frame + nodes.Frames(e.Frame) + a.plan.device.Output)
		patchbay.Offer(p.Bay.Departures, patchbay.Timed{Event: e, Time: heard}, e)
		e.Frame += int32(a.offset)
		if s.cable != nil {
			s.cable.Out.Add(e)
		}
	}
	s.outgoing.Clear()
}

// notesIn readies what a node hears.
func (w *worker) notesIn(s *slotStep, notes *midi.Buffer) {
	a := &w.audio
	w.heard, w.said = w.heard[:0], w.said[:0]
	w.sysEx.begin()
	if s.hurries() {
		s.set.waitQueue.Hurry()
	}
	s.set.waitQueue.Process(notes, a.frame, a.frames, s.lasting(s.set.wait))
	if s.node == nil || !s.kind.Hears {
		return
	}
	take := func(message nodes.MIDI) bool {
		room := len(w.heard) < cap(w.heard)
		if room {
			w.heard = append(w.heard, message)
		}
		return room
	}
	if s.set.state != present || s.set.hushed {
		s.hears.Release(take)
		s.ate = midi.Held{} // Their releases now pass unseen.
		return
	}
	for _, e := range *notes {
		if e.Status != midi.SysEx {
			take(e.MIDI)
			s.hears.Note(e.MIDI)
		} else if s.kind.SysEx {
			w.sysEx.hear(e, len(w.heard))
		}
	}
	if s.kind.Swallows {
		*notes = slices.DeleteFunc(*notes, s.swallows)
	}
}

// swallows lets the release of a note through if the note itself got through, even once.
func (s *slotStep) swallows(e midi.Event) bool {
	eats := !s.set.bypass && s.failure.Load() == nil
	if e.Status == midi.SysEx {
		return eats && s.kind.SysEx
	}
	if midi.Releases(e.MIDI) {
		eats = e.Kind() == nodes.NoteOff && s.ate.Has(e.MIDI) && !s.spared.Has(e.MIDI)
		s.ate.Note(e.MIDI)
	}
	if eats {
		s.ate.Note(e.MIDI)
	} else {
		s.spared.Note(e.MIDI)
	}
	return eats
}

// hurries reports whether the slot is about to lose its place, so that no MIDI may wait in it.
func (s *slotStep) hurries() bool { return s.set.state != present || s.set.hurried }

// lasting is a delay, which a slot that hurries no longer has for MIDI.
func (s *slotStep) lasting(delay nodes.Frames) nodes.Frames {
	if s.hurries() {
		return 0
	}
	return delay
}

// notesOut delays the chain's messages as the node does its audio, and adds
// what it has said.
func (w *worker) notesOut(s *slotStep, notes *midi.Buffer) {
	if s.hurries() {
		s.set.lateQueue.Hurry()
	}
	s.set.lateQueue.Process(notes, w.audio.frame, w.audio.frames, s.lasting(s.set.latency))
	if s.node == nil || !s.kind.Speaks {
		return
	}
	if s.set.state != present || s.set.hushed || s.set.bypass || s.failure.Load() != nil {
		s.says.ReleaseInto(notes, 0, 0)
		return
	}
	nextSysEx := 0
	for i, message := range w.said {
		nextSysEx = w.sysEx.passOn(notes, nextSysEx, i)
		if notes.Add(midi.Event{MIDI: message}) {
			s.says.Note(message)
		}
	}
	w.sysEx.passOn(notes, nextSysEx, math.MaxInt)
}

// notesFor fills in a call's share of the node's messages.
func (w *worker) notesFor(b *nodes.Block, from, to int) {
	b.MIDI, b.Emitted = w.part[:0], w.said[len(w.said):len(w.said):midi.BufferSize/2]
	for _, message := range w.heard {
		message.Frame -= int32(from)
		if message.Frame >= 0 && int(message.Frame) < to-from {
			b.MIDI = append(b.MIDI, message)
		}
	}
}

// notesFrom takes what a call has emitted. It trusts none of it.
func (w *worker) notesFrom(b *nodes.Block, from int) {
	w.sysEx.take(b, len(w.said), from)
	for _, raw := range b.Emitted[:min(len(b.Emitted), midi.BufferSize/2-len(w.said))] {
		if message, ok := midi.Parse([]byte{raw.Status, raw.Data1, raw.Data2}); ok {
			message.Frame = int32(from) + min(max(raw.Frame, 0), int32(b.Len()-1))
			w.said = append(w.said, message)
		}
	}
}
