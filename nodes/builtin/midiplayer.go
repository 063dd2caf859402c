package builtin

import (
	"math"
	"sort"

	"tutti/internal/media/midi"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	midiPlayerFile = iota
	midiPlayerLoop
	midiPlayerOwnTempo
	midiPlayerPart
)

// The parts of a General MIDI file. Two players can give each to its own instrument.
const (
	wholeSong = iota
	pitchedPart
	drumsPart
)

var midiPlayerType = nodes.Type{
	Name: "midiplayer", Title: "MIDI player", Category: param.Sources, Source: true, Speaks: true,
	Summary: "Plays a MIDI file down the chain, with the transport",
	Params: []nodes.Param{
		midiPlayerFile:     param.Text("file", "File", nodes.File, ""),
		midiPlayerLoop:     param.Toggle("loop", "Loop"),
		midiPlayerOwnTempo: param.Toggle("own_tempo", "File's tempo"),
		midiPlayerPart:     param.Choice("part", "Part", wholeSong, "all", "pitched", "drums"),
	},
	Presets: []nodes.Preset{param.Preset("Once", "loop=false"), param.Preset("Loop", "loop=true"), param.Preset("As written", "own_tempo=true")},
	New:     func() nodes.Node { return &midiPlayer{} },
}

// midiPlayer puts a file's beats on the host's. A file in SMPTE time has none,
// and plays by the clock, as any does with own_tempo.
type midiPlayer struct {
	song        *midi.Song
	chaser      *midi.Chaser
	follower    nodes.Follower
	timing      songTiming
	next        int     // the index of the next event to play
	repeatStart float64 // where this repeat of the song begins
	part        int
	held        midi.Held
	releasing   bool // the held notes have to be released before any more are played
	running     bool // the transport was, in the last block
	// chased is what has yet to be sent to prepare for the next event.
	chased []nodes.MIDI
	// unchased is what next was before a jump, until the chase for that jump has been sent.
	unchased int
}

// songTiming is how a song is laid along the transport.
type songTiming struct {
	rate   nodes.Rate // set if places are in frames, and not in beats
	repeat float64    // the length of a loop, or 0
}

// place moves what hangs over the end of a loop onto that end, where it holds up no repeat.
func (t songTiming) place(e midi.Timed) float64 {
	place := float64(e.Beat)
	if t.rate != 0 {
		place = e.Seconds * float64(t.rate)
	}
	if t.repeat > 0 {
		return min(place, t.repeat)
	}
	return place
}

func (n *midiPlayer) Prepare(s nodes.Setup) (err error) {
	if path := s.Values[midiPlayerFile].Text; path != "" {
		n.song, err = midi.ReadFile(path)
	}
	if n.song != nil {
		n.chaser = midi.NewChaser(n.song.Events)
	}
	return err
}

func (n *midiPlayer) follow(b *nodes.Block) nodes.Motion {
	var t songTiming
	length := float64(n.song.Bars(b.Sync.Metre.Bar()))
	if !n.song.Metrical || b.Values.On(midiPlayerOwnTempo) {
		t.rate = b.Sync.Rate
		length = n.song.OwnLength() * float64(t.rate)
	}
	if b.Values.On(midiPlayerLoop) {
		t.repeat = length
	}
	if t != n.timing {
		n.timing, n.follower = t, nodes.Follower{}
	}
	if t.rate != 0 {
		return n.follower.Frames(b.Sync, b.Len())
	}
	if t.repeat > 0 { // A loop begins on a bar line, wherever a change of metre has put those.
		return n.follower.Beats(b.Sync.InOneMetre(), b.Len())
	}
	return n.follower.Beats(b.Sync, b.Len())
}

func (n *midiPlayer) Process(b *nodes.Block) {
	if n.song == nil {
		return
	}
	if part := b.Values.Int(midiPlayerPart); part != n.part {
		// It starts afresh, as after a jump: held notes end, and the new part's controllers are chased.
		n.part, n.follower = part, nodes.Follower{}
	}
	m := n.follow(b)
	if n.releasing || !m.Running || m.Relocated {
		n.held.Release(b.Emit)
		n.releasing = !n.held.Empty()
	}
	if m.Relocated {
		n.relocate(m)
	} else if n.running && !m.Running {
		n.chased = n.chaser.LiftPedals(n.next)
	}
	n.running = m.Running
	if !n.releasing && n.sendChased(b, m.Start) && m.Running {
		n.unchased = 0
		n.play(b, m)
	}
}

// relocate finds the next event after a start or a jump, and what has to be sent before it.
func (n *midiPlayer) relocate(m nodes.Motion) {
	events := n.song.Events
	n.repeatStart = 0
	if n.timing.repeat > 0 {
		n.repeatStart = n.timing.repeat * math.Floor(m.From/n.timing.repeat)
	}
	n.jumpTo(sort.Search(len(events), func(i int) bool { return n.repeatStart+n.timing.place(events[i]) >= m.From-m.Step/2 }))
}

func (n *midiPlayer) jumpTo(event int) {
	n.unchased = max(n.unchased, n.next)
	n.chased = n.chaser.Chase(n.unchased, event)
	n.next = event
}

// sendChased reports whether the block has had room for all of it.
func (n *midiPlayer) sendChased(b *nodes.Block, frame int) bool {
	for len(n.chased) > 0 && n.send(b, n.chased[0], frame) {
		n.chased = n.chased[1:]
	}
	return len(n.chased) == 0
}

func (n *midiPlayer) send(b *nodes.Block, m nodes.MIDI, frame int) bool {
	if isDrum := m.Channel() == midi.DrumChannel; n.part == pitchedPart && isDrum || n.part == drumsPart && !isDrum {
		return true
	}
	m.Frame = int32(frame)
	sent := b.Emit(m)
	if sent {
		n.held.Note(m)
	}
	return sent
}

// play sends the events that fall in the block.
func (n *midiPlayer) play(b *nodes.Block, m nodes.Motion) {
	events := n.song.Events
	frameOf := func(place float64) int {
		frames := math.Floor((n.repeatStart+place-m.From)/m.Step + 0.5001)
		return m.Start + int(min(max(frames, 0), float64(b.Len())))
	}
	for {
		for ; n.next < len(events); n.next++ {
			frame := frameOf(n.timing.place(events[n.next]))
			if frame >= b.Len() || !n.send(b, events[n.next].MIDI, frame) {
				return
			}
		}
		if n.timing.repeat == 0 {
			// A damaged file may leave notes on.
			n.releasing = !n.held.Empty() && m.From >= n.timing.place(n.song.End)
			return
		}
		frame := frameOf(n.timing.repeat)
		if frame >= b.Len() {
			return
		}
		// Each repeat begins with the controllers as the first one did.
		n.repeatStart += n.timing.repeat
		n.jumpTo(0)
		if !n.sendChased(b, frame) {
			return
		}
		n.unchased = 0
	}
}

func (n *midiPlayer) Warning() string {
	if n.song == nil {
		return ""
	}
	return n.song.Warning
}
