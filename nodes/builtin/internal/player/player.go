// Package player is the node that plays an audio file with the transport.
package player

import (
	"fmt"
	"sync/atomic"

	"tutti/internal/dsp"
	"tutti/internal/media/ports"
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
	playerChannels
)

// Type describes the node.
var Type = nodes.Type{
	Name: "player", Title: "Player", Category: param.Sources, Source: true, Display: nodes.ShowWaveform,
	Summary: "Plays an audio file with the transport",
	Params: []nodes.Param{
		playerFile:     param.Text("file", "File", nodes.File, ""),
		playerLoop:     param.Toggle("loop", "Loop"),
		playerBeats:    param.WithMinLabel("off", param.Integer("beats", "Fit to", "beats", 0, 0, 4096)),
		playerGain:     param.Level("gain_db", "Gain"),
		playerChannels: param.Text("channels", "Channels", nodes.Inputs, "1/2"),
	},
	Presets: []nodes.Preset{
		param.Preset("Once", "loop=false"), param.Preset("Loop", "loop=true"),
		param.Preset("One bar, in tempo", "loop=true beats=4"), param.Preset("Four bars, in tempo", "loop=true beats=16"),
	},
	New: func() nodes.Node { return &player{} },
}

type player struct {
	feed     *stream.Feed   // nil without a file
	file     *stream.Stream // the version of it that plays
	rate     nodes.Rate
	follower deck.Follower
	beats    int
	values   nodes.Values
	level    float32 // the gain in values, which is worked out only when they change
	played   lockfree.Float
	// aheadOfDecoder means that the transport runs at a place which is not decoded yet.
	aheadOfDecoder atomic.Bool
	deck           deck.Deck
	maxBlock       int
}

func (n *player) Prepare(s nodes.Setup) (err error) {
	path := s.Values[playerFile].Text
	if path == "" {
		return nil
	}
	n.feed, err = stream.NewFeed(path, channels(s.Values), s.Offline)
	if err != nil {
		return err
	}
	n.file = n.feed.Latest()
	n.rate = s.Rate
	n.deck = deck.New(s)
	n.maxBlock = s.MaxBlock
	return nil
}

func channels(v nodes.Values) ports.Pair {
	pair, _ := ports.Parse(v[playerChannels].Text) // The host has checked it.
	return pair
}

func (n *player) Update(v nodes.Values) {
	if n.feed != nil {
		n.feed.Choose(channels(v))
	}
}

func (n *player) Process(b *nodes.Block) {
	if n.feed == nil {
		return
	}
	m, place := n.follow(b)
	loop := b.Values.On(playerLoop)
	if latest := n.feed.Latest(); latest != n.file {
		n.changeTo(latest, place, m.Step, loop)
	}
	scale := n.scale(n.file)
	deck.ToTapeFrames(&m, scale)
	due := max(0, nodes.Frames(place*scale))
	if m.From < float64(n.file.Frames) {
		n.deck.SetLoop(loop) // Until the file has played once, looping makes no audible difference.
	}
	if m.Running && n.ready(n.file, m.From, m.Step, loop) {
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
	if ahead := m.Running && !n.file.Decoded(due); ahead != n.aheadOfDecoder.Load() {
		n.aheadOfDecoder.Store(ahead)
	}
	if !fadingOut { // A head that is fading out still needs its pages.
		n.file.Aim(due)
	}
}

// follow returns the transport's motion and the place that is due: in beats if the file is
// fitted to them, and otherwise in the engine's frames. In a count-in the place is where that
// leads, so that the disk has time to get there.
func (n *player) follow(b *nodes.Block) (m nodes.Motion, place float64) {
	if beats := b.Values.Int(playerBeats); beats != n.beats {
		n.beats, n.follower = beats, deck.Follower{}
	}
	if n.beats > 0 {
		return n.follower.Beats(b.Sync, b.Len()), float64(max(b.Sync.Beat, b.Sync.Resume.Beat))
	}
	return n.follower.Frames(b.Sync, b.Len()), float64(max(b.Sync.Position, b.Sync.Resume.Position))
}

// scale returns how many of a file's frames make one of follow's units.
func (n *player) scale(file *stream.Stream) float64 {
	if n.beats > 0 {
		return float64(file.Frames) / float64(n.beats)
	}
	return float64(file.Rate) / float64(n.rate)
}

// ready reports whether a block can be played from one of a file's frames. It looks 20 ms
// further, which leaves time to fade out if the disk is late.
func (n *player) ready(file *stream.Stream, from, step float64, loop bool) bool {
	ahead := step * float64(n.maxBlock+int(n.rate/50))
	return file.Ready(nodes.Frames(from), loop) && file.Ready(nodes.Frames(from+ahead), loop)
}

// changeTo takes up a newer version of the file as soon as it has the place that is due. The deck
// then fades from one to the other.
func (n *player) changeTo(latest *stream.Stream, place, step float64, loop bool) {
	scale := n.scale(latest)
	from := max(0, place*scale)
	aim := nodes.Frames(from)
	if loop {
		aim %= latest.Frames
	}
	latest.Aim(aim)
	if n.ready(latest, from, min(step*scale, deck.FastestStep), loop) {
		n.file = latest
		n.feed.Plays(latest)
	}
}

func (n *player) Reading() float32 { return n.played.Load() }

// View tells how far the file has been decoded.
func (n *player) View() nodes.View {
	if n.feed == nil {
		return nodes.View{}
	}
	if progress := n.feed.Progress(); !progress.Ended {
		return nodes.View{Caption: fmt.Sprintf("decoding, %.0f%%", 100*progress.Share)}
	}
	return nodes.View{}
}

func (n *player) Warning() string {
	if n.feed == nil {
		return ""
	}
	if warning := n.feed.Warning(); warning != "" || !n.aheadOfDecoder.Load() {
		return warning
	}
	return "the file is still being decoded, and is silent at this place until then"
}

func (n *player) Close() error {
	if n.feed == nil {
		return nil
	}
	return n.feed.Close()
}
