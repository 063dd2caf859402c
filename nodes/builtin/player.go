package builtin

import (
	"fmt"

	"tutti/internal/dsp"
	"tutti/internal/media/stream"
	"tutti/nodes"
)

const (
	playerFile = iota
	playerLoop
	playerBeats
	playerGain
)

var playerType = nodes.Type{
	Name: "player", Title: "Player", Category: sources, Source: true, Display: nodes.ShowWaveform,
	Summary: "Plays a WAV, AIFF, FLAC or MP3 file with the transport",
	Params: []nodes.Param{
		playerFile:  text("file", "File", nodes.File, ""),
		playerLoop:  toggle("loop", "Loop"),
		playerBeats: withMin("off", integer("beats", "Fit to", "beats", 0, 0, 4096)),
		playerGain:  level("gain_db", "Gain"),
	},
	Presets: []nodes.Preset{
		preset("Once", "loop=false"), preset("Loop", "loop=true"),
		preset("One bar, in tempo", "loop=true beats=4"), preset("Four bars, in tempo", "loop=true beats=16"),
	},
	New: func() nodes.Node { return &player{} },
}

type player struct {
	file     *stream.Stream
	rate     nodes.Rate
	ratio    float64 // of the file's rate to that
	notice   string
	follower nodes.Follower
	beats    int
	values   nodes.Values
	level    float32 // in those
	played   reading
	deck
}

func (n *player) Prepare(s nodes.Setup) (err error) {
	path := s.Values[playerFile].Text
	if path == "" {
		return nil
	}
	if n.file, err = stream.Open(path, s.Offline); err != nil {
		return err
	}
	if n.file.Channels > 2 {
		n.notice = fmt.Sprintf("playing the first 2 of the file's %d channels", n.file.Channels)
	}
	n.rate, n.ratio = s.Rate, float64(n.file.Rate)/float64(s.Rate)
	n.prepare(s)
	return nil
}

func (n *player) Process(b *nodes.Block) {
	if n.file == nil {
		return
	}
	var m nodes.Motion
	due := n.follow(b, &m)
	loop := b.Values.On(playerLoop)
	if n.current != nil && m.From < float64(n.file.Frames) {
		n.current.loop = loop // In the first pass it makes no difference yet.
	}
	// Looking 20 ms past the block leaves time to fade out if the disk is late.
	ahead := m.Step * float64(len(n.sum[0])+int(n.rate/50))
	if m.Running && n.file.Ready(nodes.Frames(m.From), loop) && n.file.Ready(nodes.Frames(m.From+ahead), loop) {
		n.steer(n.file, &m, loop)
	} else {
		n.steer(nil, &m, loop)
	}
	if !b.Values.Same(n.values) {
		n.values, n.level = b.Values, gainOf(b.Values, playerGain)
	}
	leaving := n.play(&b.Audio, m.Start, n.level)

	if loop && due >= n.file.Frames {
		due %= n.file.Frames
	}
	if share := float32(min(due, n.file.Frames)) / float32(n.file.Frames); dsp.Abs(share-n.played.get()) > 1e-3 || share == 0 {
		n.played.set(share)
	}
	if !leaving { // A head that is fading out still needs its pages.
		n.file.Aim(due)
	}
}

// follow sets the motion, and returns the place that is due, in the file's frames.
func (n *player) follow(b *nodes.Block, m *nodes.Motion) nodes.Frames {
	if beats := b.Values.Int(playerBeats); beats != n.beats {
		n.beats, n.follower = beats, nodes.Follower{}
	}
	var scale, due float64
	if scale = n.ratio; n.beats > 0 {
		*m, due = n.follower.Beats(b.Sync, b.Len()), float64(b.Sync.Beat)
		scale = float64(n.file.Frames) / float64(n.beats)
	} else {
		*m, due = n.follower.Frames(b.Sync, b.Len()), float64(b.Sync.Position)
	}
	onTape(m, scale)
	return max(0, nodes.Frames(due*scale))
}

func (n *player) Reading() float32 { return n.played.get() }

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
