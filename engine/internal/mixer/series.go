package mixer

import (
	"math"
	"slices"

	"tutti/internal/dsp"
	"tutti/internal/media/ports"
	"tutti/nodes"
)

// How the changes of one edit keep clear of each other. Each fades by itself, so two that lie
// on one path multiply, and can be louder halfway than at either end.

const (
	// shutGain is -50 dB. A fader or send below it counts as closed.
	shutGain = 0.00317
	// Straight lines that rise and fall by this many decibels overshoot by 1 dB.
	harmlessSwing = 6
)

// effect is what a change does to the level, and where.
type effect struct {
	strip *strip // nil for a change that does nothing to any level
	route *route // nil unless the change is to a route
	slot  *slot  // nil unless it is to a node
	swing
	opens, shuts bool
}

// swing sums up changes of level, in decibels.
type swing struct {
	rise, fall float64
	count      int
}

// unknownSwing is that of a bypass, which may go any distance either way.
var unknownSwing = swing{rise: math.Inf(1), fall: math.Inf(1), count: 1}

func swingOf(decibels float64) swing { return swing{max(0, decibels), max(0, -decibels), 1} }

func (s swing) plus(o swing) swing { return swing{s.rise + o.rise, s.fall + o.fall, s.count + o.count} }

func (s swing) widest(o swing) swing {
	return swing{max(s.rise, o.rise), max(s.fall, o.fall), max(s.count, o.count)}
}

// opposed reports whether changes in series would overshoot, if they went in straight lines.
func (s swing) opposed() bool { return s.count > 1 && min(s.rise, s.fall) > harmlessSwing }

// gainEffect describes a change to a strip's fader, or to one of its routes.
func gainEffect(s *strip, r *route, from, to float32) effect {
	e := effect{strip: s, route: r}
	switch wasShut, isShut := from < shutGain, to < shutGain; {
	case wasShut != isShut:
		e.opens = wasShut
		e.shuts = isShut
	case !isShut && from != to:
		e.swing = swingOf(dsp.Decibels(to / from))
	}
	return e
}

// valuesSwing takes each parameter in decibels for a gain.
func valuesSwing(params []nodes.Param, from, to nodes.Values) (sum swing) {
	for i, p := range params {
		if p.Unit == "dB" && from[i] != to[i] {
			sum = sum.plus(swingOf(to.Float(i) - from.Float(i)))
		}
	}
	return sum
}

// bendOpposed has levels move evenly in decibels on each path where some rise and others fall,
// so that they cancel. Elsewhere lines stay straight, so that two channels which change places
// add up to a steady level.
func (g graph) bendOpposed(changes []change) {
	inStrip, onRoute := map[*strip]swing{}, map[*route]swing{}
	for _, c := range changes {
		if c.route != nil {
			onRoute[c.route] = c.swing
		} else if c.strip != nil {
			inStrip[c.strip] = inStrip[c.strip].plus(c.swing)
		}
	}
	leaving := map[*strip][]*route{}
	for _, r := range g.audio {
		leaving[r.from] = append(leaving[r.from], r)
	}
	// before has what lies ahead of each strip, and onward the strip and all that follows it.
	before, onward := map[*strip]swing{}, map[*strip]swing{}
	for _, s := range g.strips {
		for _, r := range leaving[s] {
			before[r.to] = before[r.to].widest(before[s].plus(inStrip[s]).plus(onRoute[r]))
		}
	}
	for _, s := range slices.Backward(g.strips) {
		for _, r := range leaving[s] {
			onward[s] = onward[s].widest(inStrip[s].plus(onRoute[r]).plus(onward[r.to]))
		}
	}
	for i := range changes {
		c := &changes[i]
		rest := onward[c.strip]
		if c.route != nil {
			rest = inStrip[c.strip].plus(c.swing).plus(onward[c.route.to])
		}
		c.inDecibels = c.count > 0 && before[c.strip].plus(rest).opposed()
	}
}

// hideInSilence moves changes to where nobody hears them. A channel that opens is set up one
// fade earlier, and one that closes keeps its sound until it has faded out.
func (g graph) hideInSilence(changes []change, fade nodes.Frames) {
	turned := map[gate]bool{}
	for _, c := range changes {
		if c.opens || c.shuts {
			turned[gate{c.strip, c.route}] = true
		}
	}
	if len(turned) == 0 {
		return
	}
	heardBefore, heardAfter := g.heard(turned), g.heard(nil)
	for i := range changes {
		switch c := &changes[i]; {
		case c.strip == nil || c.shuts:
		case !heardAfter(c.effect):
			c.late += fade
		case !heardBefore(c.effect) && !c.opens:
			c.late -= fade
		}
	}
}

// gate is a route, or with a nil route the fader of a strip.
type gate struct {
	strip *strip
	route *route
}

// heard returns a test for whether a part lies on an open path from a source to the device.
// The gates in turned count as the opposite of what they are now.
func (g graph) heard(turned map[gate]bool) func(effect) bool {
	var open []*route
	for _, r := range g.audio {
		faderOpen := r.from.level.sent.loudest() >= shutGain != turned[gate{r.from, nil}]
		routeOpen := r.level.sent >= shutGain != turned[gate{r.from, r}]
		if routeOpen && (faderOpen || r.pre) {
			open = append(open, r)
		}
	}
	fed := stripSet{}
	for _, s := range g.strips {
		fed[s] = slices.ContainsFunc(s.chain, (*slot).makesSound)
	}
	fed.spreadDown(open)
	out := reaching(open, func(ports.Pair) bool { return true })
	return func(e effect) bool {
		// A channel that is silent itself may be playing MIDI to others.
		notes := e.strip.channel.MIDI
		return fed[e.strip] && out[e.strip] || len(notes.To)+len(notes.Out) > 0
	}
}

func (s *slot) makesSound() bool { return s.node != nil && (s.kind.Source || s.kind.Hears) }

// bypassFade is the crossfade of a bypass that has to move evenly in decibels. It learns the
// levels at its two ends as it goes. Audio thread.
type bypassFade struct{ wetEnergy, dryEnergy float64 }

// blend is [dsp.Ramp.Blend].
func (f *bypassFade) blend(ramp *dsp.Ramp, wet, dry dsp.Stereo) {
	for i := range wet[0] {
		share := ramp.Next()
		if ramp.Moving() {
			f.wetEnergy += math.Pow(float64(dsp.Level(wet, i)), 2)
			f.dryEnergy += math.Pow(float64(dsp.Level(dry, i)), 2)
			share = dsp.BendBetween(float32(math.Sqrt(f.wetEnergy)), float32(math.Sqrt(f.dryEnergy))).Share(share)
		}
		wet[0][i] = dsp.Lerp(wet[0][i], dry[0][i], share)
		wet[1][i] = dsp.Lerp(wet[1][i], dry[1][i], share)
	}
	if !ramp.Moving() {
		*f = bypassFade{}
	}
}
