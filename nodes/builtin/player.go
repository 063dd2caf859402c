package builtin

import (
	"fmt"
	"math"

	"tutti/internal/dsp"
	"tutti/internal/stream"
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

// The player reads in pieces, so that one fixed window serves every speed.
const (
	playerPiece   = 256
	playerFastest = 100 // file frames for each frame played: 768 kHz at 8 kHz
)

// player has several play heads, so that those it has left can fade out while
// the current one plays.
type player struct {
	file     *stream.Stream
	rate     nodes.Rate
	notice   string
	follower nodes.Follower
	beats    int
	heads    [4]playHead
	current  *playHead // nil while stopped
	gain     dsp.Ramp
	played   reading

	interpolator       dsp.Interpolator
	window, piece, sum dsp.Stereo
}

type playHead struct {
	at, step float64 // in the file's frames, counting on through repeats
	loop     bool
	fade     dsp.Ramp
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
	n.rate, n.gain, n.interpolator = s.Rate, dsp.NewRamp(s.Rate), dsp.NewInterpolator()
	n.window = dsp.NewStereo(playerPiece*playerFastest + 2*dsp.Reach(playerFastest) + 2)
	n.piece, n.sum = dsp.NewStereo(playerPiece), dsp.NewStereo(s.MaxBlock)
	for i := range n.heads {
		n.heads[i].fade = dsp.NewRamp(s.Rate)
	}
	return nil
}

func (n *player) Process(b *nodes.Block) {
	if n.file == nil {
		return
	}
	m, due := n.follow(b)
	n.steer(m, b.Values.On(playerLoop))

	sum := dsp.Slice(n.sum, 0, b.Len())
	dsp.Clear(sum)
	leaving := false
	for i := range n.heads {
		if h := &n.heads[i]; h == n.current {
			n.play(h, dsp.Slice(sum, m.Start, b.Len()))
		} else if !h.fade.At(0) {
			n.play(h, sum)
			leaving = true
		}
	}
	n.gain.Set(gainOf(b.Values, playerGain))
	n.gain.Apply(sum)
	dsp.Add(b.Audio, sum)

	if b.Values.On(playerLoop) {
		due %= n.file.Frames
	}
	n.played.set(min(1, float32(due)/float32(n.file.Frames)))
	if !leaving { // A head that is fading out still needs its pages.
		n.file.Aim(due)
	}
}

// follow returns the motion, and the place that is due, in the file's frames.
func (n *player) follow(b *nodes.Block) (nodes.Motion, nodes.Frames) {
	if beats := b.Values.Int(playerBeats); beats != n.beats {
		n.beats, n.follower = beats, nodes.Follower{}
	}
	var m nodes.Motion
	var scale, due float64
	if n.beats > 0 {
		m, due = n.follower.Beats(b.Sync, b.Len()), float64(b.Sync.Beat)
		scale = float64(n.file.Frames) / float64(n.beats)
	} else {
		m, due = n.follower.Frames(b.Sync, b.Len()), float64(b.Sync.Position)
		scale = float64(n.file.Rate) / float64(n.rate)
	}
	m.From, m.Step = snap(m.From*scale, 1e-4), min(snap(m.Step*scale, 1e-9), playerFastest)
	return m, nodes.Frames(max(0, due*scale))
}

// snap removes rounding error from a whole number, so that a file at its own
// speed is copied and not interpolated.
func snap(x, within float64) float64 {
	if whole := math.Round(x); math.Abs(x-whole) < within {
		return whole
	}
	return x
}

// steer picks the head that plays this block.
func (n *player) steer(m nodes.Motion, loop bool) {
	// Looking past the block leaves time to fade out if the disk is late.
	ahead := m.Step * float64(len(n.sum[0])+int(n.rate.Frames(2*dsp.FadeTime)))
	audible := m.Running && n.file.Ready(nodes.Frames(m.From), loop) && n.file.Ready(nodes.Frames(m.From+ahead), loop)
	if h := n.current; h != nil {
		if m.From < float64(n.file.Frames) {
			h.loop = loop // In the first pass it makes no difference yet.
		}
		if !audible || m.Relocated || h.loop != loop {
			h.fade.Set(0)
			n.current = nil
		}
	}
	if !audible {
		return
	}
	if n.current == nil {
		n.current = n.quietest()
		n.current.fade.Jump(0)
		if m.From < m.Step { // A file's beginning has no fade.
			n.current.fade.Jump(1)
		}
		n.current.fade.Set(1)
	}
	n.current.at, n.current.step, n.current.loop = m.From, m.Step, loop
}

func (n *player) quietest() *playHead {
	best := &n.heads[0]
	for i := range n.heads {
		if n.heads[i].fade.Value() < best.fade.Value() {
			best = &n.heads[i]
		}
	}
	return best
}

// play adds what a head reads to dst.
func (n *player) play(h *playHead, dst dsp.Stereo) {
	for done := 0; done < len(dst[0]); done += playerPiece {
		count := min(playerPiece, len(dst[0])-done)
		reach := dsp.Reach(h.step)
		first := nodes.Frames(h.at) - nodes.Frames(reach)
		window := dsp.Slice(n.window, 0, int(float64(count)*h.step)+2*reach+2)
		n.file.Read(window, first, h.loop)
		piece := dsp.Slice(n.piece, 0, count)
		n.interpolator.Read(piece, window, h.at-float64(first), h.step)
		h.fade.Apply(piece)
		dsp.Add(dsp.Slice(dst, done, done+count), piece)
		h.at += float64(count) * h.step
	}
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
