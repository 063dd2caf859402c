// Package player is the node that plays an audio file with the transport.
package player

import (
	"fmt"

	"tutti/internal/dsp"
	"tutti/internal/media/stream"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/deck"
	"tutti/nodes/builtin/internal/param"
)

const (
	playerFile = iota
	playerLoop
	playerBeats
	playerGain
)

// Type describes the node.
var Type = nodes.Type{
	Name: "player", Title: "Player", Category: param.Sources, Source: true, Display: nodes.ShowWaveform,
	Summary: "Plays a WAV, AIFF, FLAC or MP3 file with the transport",
	Params: []nodes.Param{
		playerFile:  param.Text("file", "File", nodes.File, ""),
		playerLoop:  param.Toggle("loop", "Loop"),
		playerBeats: param.WithMinLabel("off", param.Integer("beats", "Fit to", "beats", 0, 0, 4096)),
		playerGain:  param.Level("gain_db", "Gain"),
	},
	Presets: []nodes.Preset{
		param.Preset("Once", "loop=false"), param.Preset("Loop", "loop=true"),
		param.Preset("One bar, in tempo", "loop=true beats=4"), param.Preset("Four bars, in tempo", "loop=true beats=16"),
	},
	New: func() nodes.Node { return &player{} },
}

type player struct {
	file     *stream.Stream
	rate     nodes.Rate
	ratio    float64 // the file's rate divided by the engine's
	notice   string
	follower deck.Follower
	beats    int
	values   nodes.Values
	level    float32 // the gain in values, which is worked out only when they change
	played   lockfree.Float
	deck     deck.Deck
	maxBlock int
}

func (n *player) Prepare(s nodes.Setup) (err error) {
	path := s.Values[playerFile].Text
	if path == "" {
		return nil
	}
	n.file, err = stream.Open(path, s.Offline)
	if err != nil {
		return err
	}
	if n.file.Channels > 2 {
		n.notice = fmt.Sprintf("playing the first 2 of the file's %d channels", n.file.Channels)
	}
	n.rate = s.Rate
	n.ratio = float64(n.file.Rate) / float64(s.Rate)
	n.deck = deck.New(s)
	n.maxBlock = s.MaxBlock
	return nil
}

func (n *player) Process(b *nodes.Block) {
	if n.file == nil {
		return
	}
	var m nodes.Motion
	due := n.follow(b, &m)
	loop := b.Values.On(playerLoop)
	if m.From < float64(n.file.Frames) {
		n.deck.SetLoop(loop) // Until the file has played once, looping makes no audible difference.
	}
	// Looking 20 ms past the block leaves time to fade out if the disk is late.
	ahead := m.Step * float64(n.maxBlock+int(n.rate/50))
	if m.Running && n.file.Ready(nodes.Frames(m.From), loop) && n.file.Ready(nodes.Frames(m.From+ahead), loop) {
		n.deck.Steer(n.file, &m, loop)
	} else {
		n.deck.Steer(nil, &m, loop)
	}
	if !b.Values.Same(n.values) {
		n.values = b.Values
		n.level = param.Gain(b.Values, playerGain)
	}
	fadingOut := n.deck.Play(&b.Audio, m.Start, n.level)

	if loop && due >= n.file.Frames {
		due %= n.file.Frames
	}
	if share := float32(min(due, n.file.Frames)) / float32(n.file.Frames); dsp.Abs(share-n.played.Load()) > 1e-3 || share == 0 {
		n.played.Store(share)
	}
	if !fadingOut { // A head that is fading out still needs its pages.
		n.file.Aim(due)
	}
}

// follow sets the motion, and returns the place that is due, in the file's frames. In a
// count-in that is where it leads, so that the disk has time to get there.
func (n *player) follow(b *nodes.Block, m *nodes.Motion) nodes.Frames {
	if beats := b.Values.Int(playerBeats); beats != n.beats {
		n.beats, n.follower = beats, deck.Follower{}
	}
	var due float64
	scale := n.ratio
	if n.beats > 0 {
		*m = n.follower.Beats(b.Sync, b.Len())
		due = float64(max(b.Sync.Beat, b.Sync.Resume.Beat))
		scale = float64(n.file.Frames) / float64(n.beats)
	} else {
		*m = n.follower.Frames(b.Sync, b.Len())
		due = float64(max(b.Sync.Position, b.Sync.Resume.Position))
	}
	deck.ToTapeFrames(m, scale)
	return max(0, nodes.Frames(due*scale))
}

func (n *player) Reading() float32 { return n.played.Load() }

func (n *player) Warning() string {
	if n.file != nil && n.file.Warning() != "" {
		return n.file.Warning()
	}
	return n.notice
}

func (n *player) Close() error {
	if n.file == nil {
		return nil
	}
	return n.file.Close()
}
