package builtin

import (
	"math"
	"time"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	delayDivision = iota
	delayFeedback
	delayTone
	delayPingPong
	delayMix
)

// delaySeconds is the longest echo. A longer note is halved until it fits, so
// that it stays on the beat.
const delaySeconds = 5

var delayType = nodes.Type{
	Name: "delay", Title: "Delay", Category: param.Motion, Tail: true, Rest: longRest,
	Summary: "Echoes in time with the tempo",
	Params: []nodes.Param{
		delayDivision: param.Choice("division", "Time", dottedEighth, divisionNames...),
		delayFeedback: param.Number("feedback", "Feedback", "%", 0, 35, 98, nodes.Linear),
		delayTone:     param.Hertz("tone_hz", "Tone", 500, 5000, 20000),
		delayPingPong: param.Toggle("ping_pong", "Ping-pong"),
		delayMix:      param.Percent("mix", "Mix", 25),
	},
	Presets: []nodes.Preset{
		param.Preset("Slapback", "division=1/16 feedback=5 mix=30"), param.Preset("Dub", "division=1/4. feedback=75 tone_hz=1600 mix=40"),
		param.Preset("Ping-pong", "division=1/8 feedback=50 ping_pong=true mix=35"), param.Preset("On a bus", "mix=100"),
	},
	New: func() nodes.Node { return &delay{} },
}

// delay crossfades to a new time instead of sliding, so that a tapped tempo
// does not bend the pitch of the echoes.
type delay struct {
	lines                      [2]dsp.Line
	damped                     [2]float32
	frames, oldFrames          int // the delay, and the one that is fading out
	old, feedback, tone, cross dsp.Ramp
	blend                      wetDry
}

func (n *delay) Prepare(s nodes.Setup) error {
	ramps(s.Rate, &n.feedback, &n.tone, &n.cross, &n.blend.dry, &n.blend.wet)
	n.old = dsp.NewRampOver(s.Rate.Frames(40 * time.Millisecond))
	for i := range n.lines {
		n.lines[i] = dsp.NewLine(delaySeconds * int(s.Rate))
	}
	return nil
}

func (n *delay) Process(b *nodes.Block) {
	v, rate := b.Values, float64(b.Sync.Rate)
	n.feedback.Set(param.Share(v, delayFeedback))
	n.tone.Set(dsp.Lag(rate / (2 * math.Pi * v.Float(delayTone))))
	n.cross.Set(float32(v.Float(delayPingPong)))
	n.blend.set(param.Share(v, delayMix))
	frames := divisionBeats[v.Int(delayDivision)] * b.Sync.FramesPerBeat()
	for frames > delaySeconds*rate {
		frames /= 2
	}
	want := int(math.Round(frames))
	if n.frames == 0 {
		n.frames = want
	} else if want != n.frames && !n.old.Moving() {
		n.oldFrames, n.frames = n.frames, want
		n.old.Jump(1)
		n.old.Set(0)
	}

	for i := range b.Len() {
		old := n.old.Next()
		tone := n.tone.Next()
		feedback := n.feedback.Next()
		cross := n.cross.Next()
		for s := range n.lines {
			echo := dsp.Lerp(n.lines[s].Read(n.frames), n.lines[s].Read(n.oldFrames), old)
			n.damped[s] += (echo - n.damped[s]) * tone
		}
		left, right := b.Audio[0][i], b.Audio[1][i]
		backLeft, backRight := n.damped[0]*feedback, n.damped[1]*feedback
		n.lines[0].Write(dsp.Lerp(left+backLeft, (left+right)/2+backRight, cross))
		n.lines[1].Write(dsp.Lerp(right+backRight, backLeft, cross))
		n.blend.mix(b.Audio, i, n.damped)
	}
}

// wetDry is the mix knob of an effect that adds a tail. The dry sound stays at
// unity up to the middle, so that adding echoes does not turn the player down.
type wetDry struct{ dry, wet dsp.Ramp }

func (w *wetDry) set(mix float32) {
	w.dry.Set(min(1, 2-2*mix))
	w.wet.Set(min(1, 2*mix))
}

func (w *wetDry) mix(audio dsp.Stereo, i int, tail [2]float32) {
	dry, wet := w.dry.Next(), w.wet.Next()
	audio[0][i] = audio[0][i]*dry + tail[0]*wet
	audio[1][i] = audio[1][i]*dry + tail[1]*wet
}
