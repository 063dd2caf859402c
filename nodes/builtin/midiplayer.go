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
)

var midiPlayerType = nodes.Type{
	Name: "midiplayer", Title: "MIDI player", Category: param.Sources, Source: true, Speaks: true,
	Summary: "Plays a MIDI file down the chain, with the transport",
	Params: []nodes.Param{
		midiPlayerFile:     param.Text("file", "File", nodes.File, ""),
		midiPlayerLoop:     param.Toggle("loop", "Loop"),
		midiPlayerOwnTempo: param.Toggle("own_tempo", "File's tempo"),
	},
	Presets: []nodes.Preset{param.Preset("Once", "loop=false"), param.Preset("Loop", "loop=true"), param.Preset("As written", "own_tempo=true")},
	New:     func() nodes.Node { return &midiPlayer{} },
}

// midiPlayer puts a file's beats on the host's. A file in SMPTE time has none,
// and plays by the clock, as any does with own_tempo.
type midiPlayer struct {
	song        *midi.Song
	follower    nodes.Follower
	timing      songTiming
	next        int     // the index of the next event to play
	repeatStart float64 // where this repeat of the song begins
	held        midi.Held
	releasing   bool // the held notes have to be released before any more are played
}

// songTiming is how a song is laid along the transport.
type songTiming struct {
	rate   nodes.Rate // set if places are in frames, and not in beats
	repeat float64    // the length of a loop, or 0
}

func (t songTiming) place(e midi.Timed) float64 {
	if t.rate != 0 {
		return e.Seconds * float64(t.rate)
	}
	return float64(e.Beat)
}

func (n *midiPlayer) Prepare(s nodes.Setup) (err error) {
	if path := s.Values[midiPlayerFile].Text; path != "" {
		n.song, err = midi.ReadFile(path)
	}
	return err
}

func (n *midiPlayer) follow(b *nodes.Block) nodes.Motion {
	var t songTiming
	// A loop is whole bars, or by the clock whole hundredths of a second.
	unit := float64(b.Sync.Metre.Bar())
	if !n.song.Metrical || b.Values.On(midiPlayerOwnTempo) {
		t.rate, unit = b.Sync.Rate, float64(b.Sync.Rate)/100
	}
	if b.Values.On(midiPlayerLoop) {
		t.repeat = unit * max(1, math.Ceil(t.place(n.song.End)/unit-1e-9))
	}
	if t != n.timing {
		n.timing, n.follower = t, nodes.Follower{}
	}
	if t.rate != 0 {
		return n.follower.Frames(b.Sync, b.Len())
	}
	return n.follower.Beats(b.Sync, b.Len())
}

func (n *midiPlayer) Process(b *nodes.Block) {
	if n.song == nil {
		return
	}
	m, events := n.follow(b), n.song.Events
	if n.releasing || !m.Running || m.Relocated {
		n.held.Release(b.Emit)
		n.releasing = !n.held.Empty()
	}
	if m.Relocated {
		n.repeatStart = 0
		if n.timing.repeat > 0 {
			n.repeatStart = n.timing.repeat * math.Floor(m.From/n.timing.repeat)
		}
		n.next = sort.Search(len(events), func(i int) bool { return n.repeatStart+n.timing.place(events[i]) >= m.From-m.Step/2 })
	}
	for m.Running && !n.releasing {
		if n.next == len(events) {
			if n.timing.repeat == 0 {
				// A damaged file may leave notes on.
				n.releasing = !n.held.Empty() && m.From >= n.timing.place(n.song.End)
				return
			}
			n.next, n.repeatStart = 0, n.repeatStart+n.timing.repeat
		}
		e := events[n.next].MIDI
		frame := float64(m.Start) + max(0, math.Floor((n.repeatStart+n.timing.place(events[n.next])-m.From)/m.Step+0.5001))
		e.Frame = int32(min(frame, math.MaxInt32))
		if int(e.Frame) >= b.Len() || !b.Emit(e) {
			return
		}
		n.held.Note(e)
		n.next++
	}
}

func (n *midiPlayer) Warning() string {
	if n.song == nil {
		return ""
	}
	return n.song.Warning
}
