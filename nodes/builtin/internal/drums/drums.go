// Package drums is the drum machine: a kit that is synthesised when the node is
// prepared, and a pattern of sixteen steps for each drum.
package drums

import (
	"math"
	"slices"
	"strings"

	"tutti/internal/dsp"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

// The parameters: four for the whole kit, then a pattern for each drum, then a level for each.
const (
	drumsGain = iota
	drumsSwing
	drumsTune
	drumsDecay
	drumsPatterns
	drumsLevels = drumsPatterns + len(drumKit)
)

// Type describes the node.
var Type = nodes.Type{
	Name: "drums", Title: "Drums", Category: param.Sources, Source: true, Hears: true, Display: nodes.ShowSteps,
	Summary: "A 16-step drum machine on the host's beat; it answers notes too",
	Params:  drumsParams(),
	Presets: []nodes.Preset{
		beat("Four on the floor", "kick=X...X...X...X... clap=....X.......X... hat=xx.xxx.xxx.xxx.x open_hat=..x...x...x...x."),
		beat("Boom bap", "swing=45 tune=-2 kick=X......x.xX..... snare=....X.......X... hat=X.x.X.x.X.x.X.xx"),
		beat("Funk", "swing=15 kick=X.x...x...X..x.. snare=....X..x.x.xX..x hat=XxxxXxx.XxxxX.xx open_hat=.......x.....x.."),
		beat("Bossa", "decay=70 kick=X..xX..xX..xX..x rim=x..x..x...x..x.. hat=XxxxXxxxXxxxXxxx"),
		beat("Tom groove", "kick=X.....x.X....... snare=............X... low_tom=..x..x....x...xx high_tom=...x...x...x...."),
		beat("Empty", ""),
	},
	New: func() nodes.Node { return &drums{} },
}

func drumsParams() []nodes.Param {
	params := []nodes.Param{
		drumsGain:  param.Level("gain_db", "Gain"),
		drumsSwing: param.Percent("swing", "Swing", 0),
		drumsTune:  param.Number("tune", "Tune", "st", -12, 0, 12, nodes.Linear),
		drumsDecay: param.Number("decay", "Decay", "%", 10, 100, 100, nodes.Linear),
	}
	for _, d := range drumKit {
		params = append(params, param.Text(d.key, d.label, nodes.Steps, d.pattern))
	}
	for _, d := range drumKit {
		params = append(params, param.Level(d.key+"_db", d.label))
	}
	return params
}

// beat is a preset in which the drums that are not named rest.
func beat(name, settings string) nodes.Preset {
	p := param.Preset(name, settings)
	for _, d := range drumKit {
		if p.Values[d.key] == "" {
			p.Values[d.key] = strings.Repeat(".", nodes.StepCount)
		}
	}
	return p
}

const (
	sixteenth  = 0.25
	unaccented = 0.55
	chokeTime  = 0.002 // seconds; a new hit damps the one before
)

type drums struct {
	rate   float64
	grid   nodes.Grid
	voices [len(drumKit)]drumVoice
	step   lockfree.Float
}

type drumVoice struct {
	sound       []float32
	hit, choked drumHit
	gain        dsp.Ramp
}

// drumHit is one stroke that still sounds, unless its level is 0.
type drumHit struct {
	at, speed   float64
	level, damp float32
}

func (n *drums) Prepare(s nodes.Setup) error {
	n.rate = float64(s.Rate)
	for i, d := range drumKit {
		n.voices[i] = drumVoice{sound: d.synthesize(s.Rate), gain: dsp.NewRamp(s.Rate)}
	}
	n.step.Store(-1)
	return nil
}

func (n *drums) Process(b *nodes.Block) {
	gain := param.Gain(b.Values, drumsGain)
	for i := range n.voices {
		n.voices[i].gain.Set(gain * param.Gain(b.Values, drumsLevels+i))
	}
	if !b.Sync.Playing || b.Sync.CountingIn {
		n.step.Store(-1)
	}
	// Full swing is the triplet feel: the odd steps come a third late.
	n.grid.Begin(b.Sync, b.Len(), sixteenth, b.Values.Float(drumsSwing)/300)
	done, notes := 0, b.MIDI
	playUpTo := func(end int) {
		for ; len(notes) > 0 && int(notes[0].Frame) <= end; notes = notes[1:] {
			n.render(dsp.Slice(b.Audio, done, int(notes[0].Frame)))
			n.playNote(b.Values, notes[0])
			done = int(notes[0].Frame)
		}
		n.render(dsp.Slice(b.Audio, done, end))
		done = end
	}
	for step, frame, ok := n.grid.Next(); ok; step, frame, ok = n.grid.Next() {
		if step >= 0 {
			playUpTo(frame)
			n.playStep(b.Values, int(step%stepsInLoop(b.Sync.Metre)%nodes.StepCount))
		}
	}
	playUpTo(b.Len())
}

// drumKeys gives each drum of the kit its keys in General MIDI.
var drumKeys = [len(drumKit)][]byte{{35, 36}, {38, 40}, {39}, {37}, {42, 44}, {46}, {41, 43, 45}, {47, 48, 50}}

func (n *drums) playNote(v nodes.Values, m nodes.MIDI) {
	for i, keys := range drumKeys {
		if m.Kind() == nodes.NoteOn && slices.Contains(keys, m.Data1) {
			n.strike(v, i, param.VelocityGain(m.Data2, 1))
		}
	}
}

// stepsInLoop returns when the pattern starts again: on a bar line, after as
// many whole bars as it holds.
func stepsInLoop(m nodes.Metre) int64 {
	bar := int64(m.Bar() / sixteenth)
	return bar * max(1, nodes.StepCount/bar)
}

func (n *drums) playStep(v nodes.Values, step int) {
	n.step.Store(float32(step))
	for i := range n.voices {
		switch v[drumsPatterns+i].Text[step] {
		case 'x':
			n.strike(v, i, unaccented)
		case 'X':
			n.strike(v, i, 1)
		}
	}
}

func (n *drums) strike(v nodes.Values, drum int, level float32) {
	voice := &n.voices[drum]
	shorten := 100/v.Float(drumsDecay) - 1
	n.choke(voice)
	if drum == closedHat {
		n.choke(&n.voices[openHat])
	}
	voice.hit = drumHit{
		speed: math.Exp2(v.Float(drumsTune) / 12), level: level,
		damp: float32(math.Exp(-8 * shorten / float64(len(voice.sound)))),
	}
}

func (n *drums) choke(v *drumVoice) {
	if v.hit.level > 0 {
		v.choked, v.hit = v.hit, drumHit{}
		v.choked.damp = 1 - dsp.Lag(chokeTime*n.rate)
	}
}

func (n *drums) render(out dsp.Stereo) {
	for i := range n.voices {
		v := &n.voices[i]
		if v.hit.level == 0 && v.choked.level == 0 && !v.gain.Moving() {
			continue
		}
		pan := dsp.Balance(drumKit[i].pan)
		for j := range out[0] {
			x := (v.hit.next(v.sound) + v.choked.next(v.sound)) * v.gain.Next()
			out[0][j] += x * pan[0]
			out[1][j] += x * pan[1]
		}
	}
}

func (h *drumHit) next(sound []float32) float32 {
	at := int(h.at)
	if h.level < 1e-5 || at+1 >= len(sound) {
		h.level = 0
		return 0
	}
	x := dsp.Lerp(sound[at], sound[at+1], float32(h.at-float64(at))) * h.level
	h.at += h.speed
	h.level *= h.damp
	return x
}

func (n *drums) Reading() float32 { return n.step.Load() }
