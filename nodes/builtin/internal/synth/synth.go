// Package synth is the polyphonic subtractive synthesiser.
package synth

import (
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	synthGain = iota
	synthShape
	synthSecond
	synthInterval
	synthDetune
	synthCutoff
	synthResonance
	synthSweep
	synthSweepAttack
	synthSweepDecay
	synthAttack
	synthDecay
	synthSustain
	synthRelease
	synthVelocity
	synthBend
	synthSpread
)

// Type describes the node.
var Type = nodes.Type{
	Name: "synth", Title: "Synth", Category: param.Sources, Source: true, Hears: true,
	Summary: "24 voices: two oscillators, a filter and two envelopes",
	Params: []nodes.Param{
		synthGain:        param.Level("gain_db", "Gain"),
		synthShape:       param.Percent("shape", "Sine-saw-sq.", 50),
		synthSecond:      param.Percent("second", "Second osc.", 50),
		synthInterval:    param.Linear(param.Integer("interval", "Interval", "st", -24, 0, 24)),
		synthDetune:      param.Number("detune", "Detune", "ct", 0, 7, 50, nodes.Linear),
		synthCutoff:      param.Hertz("cutoff_hz", "Cutoff", 30, 1800, 20000),
		synthResonance:   param.Percent("resonance", "Resonance", 15),
		synthSweep:       param.Number("sweep", "Sweep", "oct", -6, 1.5, 6, nodes.Linear),
		synthSweepAttack: param.Millis("sweep_attack_ms", "Sweep up", 0, 0, 10000),
		synthSweepDecay:  param.Millis("sweep_decay_ms", "Sweep down", 5, 600, 10000),
		synthAttack:      param.Millis("attack_ms", "Attack", 0.5, 2, 10000),
		synthDecay:       param.Millis("decay_ms", "Decay", 5, 900, 20000),
		synthSustain:     param.Percent("sustain", "Sustain", 70),
		synthRelease:     param.Millis("release_ms", "Release", 5, 150, 20000),
		synthVelocity:    param.Percent("velocity", "Touch", 80),
		synthBend:        param.Linear(param.Integer("bend", "Bend range", "st", 0, 2, 24)),
		synthSpread:      param.Percent("spread", "Spread", 0),
	},
	Presets: []nodes.Preset{
		param.Preset("Keys", "shape=12 second=30 interval=12 detune=3 cutoff_hz=1200 sweep=2 decay_ms=3500 sustain=0 release_ms=250 spread=40"),
		param.Preset("Bass", "shape=70 second=80 interval=-12 detune=0 cutoff_hz=220 resonance=35 sweep=3 sweep_decay_ms=350 release_ms=40"),
		param.Preset("Pad", "second=100 detune=12 cutoff_hz=700 sweep_attack_ms=1500 sweep_decay_ms=6000 attack_ms=600 sustain=90 release_ms=2200 velocity=30 spread=70"),
		param.Preset("Pluck", "shape=100 cutoff_hz=300 resonance=25 sweep=4.5 sweep_decay_ms=300 decay_ms=900 sustain=0 release_ms=500"),
		param.Preset("Lead", "second=100 detune=10 cutoff_hz=3500 resonance=30 sweep=1 sustain=100 release_ms=80 velocity=40"),
		param.Preset("Sine", "shape=0 second=0 cutoff_hz=20000 resonance=0 sweep=0 sustain=100"),
	},
	New: func() nodes.Node { return &synth{} },
}

// synthVoices sound at once. A few more let those that are stolen fade out.
const (
	synthVoices = 24
	spareVoices = 8
)

type synth struct {
	voices    [synthVoices + spareVoices]voice
	channels  [16]controllers
	noteCount int // how many notes have been played, which numbers the next
	gain      dsp.GainRamp
	sum       dsp.Stereo
	saws      *dsp.Saws
	rate      float64
	bendRange float64 // the parameter, as it was in the last block
}

func (n *synth) Prepare(s nodes.Setup) error {
	n.gain = dsp.NewGainRamp(s.Rate)
	n.sum = dsp.NewStereo(s.MaxBlock)
	n.saws = dsp.SharedSaws()
	n.rate = float64(s.Rate)
	for i := range n.channels {
		n.channels[i] = newControllers()
	}
	return nil
}

func (n *synth) Process(b *nodes.Block) {
	sum, done := dsp.Slice(n.sum, 0, b.Len()), 0
	dsp.Clear(sum)
	n.followBendRange(b.Values.Float(synthBend))
	for _, m := range b.MIDI {
		n.render(dsp.Slice(sum, done, int(m.Frame)), b.Values)
		n.handleMIDI(m, b.Values)
		done = int(m.Frame)
	}
	n.render(dsp.Slice(sum, done, b.Len()), b.Values)
	n.gain.Set(param.Gain(b.Values, synthGain), b.InDecibels)
	n.gain.Apply(sum)
	dsp.Add(b.Audio, sum)
}

// followBendRange gives every channel the knob's range when that is turned. Until the next
// time, MIDI may give a channel another.
func (n *synth) followBendRange(semitones float64) {
	if semitones == n.bendRange {
		return
	}
	n.bendRange = semitones
	for i := range n.channels {
		n.channels[i].bendRange = semitones
	}
}

func (n *synth) render(out dsp.Stereo, v nodes.Values) {
	for i := range n.voices {
		if voice := &n.voices[i]; voice.stage != silent {
			voice.render(out, n, v)
		}
	}
}

func (n *synth) handleMIDI(m nodes.MIDI, values nodes.Values) {
	c := &n.channels[m.Channel()]
	controller := m.Kind() == nodes.ControlChange
	c.follow(m)
	for i := range n.voices {
		v := &n.voices[i]
		if v.stage == silent || v.channel != m.Channel() {
			continue
		}
		restruck := m.Kind() == nodes.NoteOn && m.Data1 == v.key
		if restruck || m.Kind() == nodes.NoteOff && m.Data1 == v.key || midi.EndsNotes(m) {
			v.down = false
		}
		if controller && m.Data1 == nodes.AllSoundOff {
			v.stage = stolen
		} else if !v.down && (restruck || !c.sustain) {
			v.stage = max(v.stage, releasing)
		}
	}
	if m.Kind() == nodes.NoteOn {
		n.noteCount++
		*n.freeVoice() = voice{
			stage: attacking, down: true, key: m.Data1, channel: m.Channel(), serial: n.noteCount, velocityGain: param.VelocityGain(m.Data2, param.Share(values, synthVelocity)),
		}
	}
}

// freeVoice makes room: one that is released goes before one that is held, and
// an older before a younger.
func (n *synth) freeVoice() *voice {
	var victim *voice
	free, sounding := &n.voices[0], 0
	for i := range n.voices {
		v := &n.voices[i]
		if v.stage == silent || free.stage != silent && v.stage == stolen && (free.stage != stolen || v.level < free.level) {
			free = v
		}
		if v.stage == silent || v.stage == stolen {
			continue
		}
		sounding++
		if victim == nil || victim.down && !v.down || victim.down == v.down && v.serial < victim.serial {
			victim = v
		}
	}
	if sounding >= synthVoices {
		victim.stage = stolen
	}
	return free
}
