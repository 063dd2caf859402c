package plugin

import (
	"math"
	"sync/atomic"
	"time"
	"unsafe"

	"tutti/nodes"
)

// Everything in this file is for the audio thread, or for the main thread while no block can
// be under way.

const (
	// holdTime is how long a parameter stays with the editor that has moved it. The
	// host sends each of those values back, later, and would make the knob jitter.
	holdTime = 300 * time.Millisecond
	// insistTime is how long a value that was set on top of a program or a state is defended.
	// A plugin may take some blocks to load those, and then tells of the values in them.
	insistTime = 300 * time.Millisecond
	// followTime is how long the other values that it tells of count as part of that change.
	followTime = time.Second
)

// control is one parameter's value.
type control struct {
	level float64 // what the plugin is to have, in its own units
	// echo is the value that the host was last told of, or NaN. When that comes back it is
	// not sent on, since the host has rounded it.
	echo      float64
	heldUntil nodes.Frames
	owed      bool // the plugin has yet to be sent the level, if it has another
	forced    bool // it is to be sent the level, whatever it has

	insistUntil atomic.Int64 // the main thread uses this too
}

// edit is a value on its way from the main thread to the audio thread.
type edit struct {
	kind   editKind
	param  int // its index for the host
	level  float64
	number float64 // as the host was told of it
}

type editKind uint8

const (
	byEditor    editKind = iota // the plugin has set it, most likely for a user of its editor
	withProgram                 // the plugin has set it as it went to another program or preset
	withState                   // it has come with a state that every unit has loaded
	overruled                   // the plugin has set it, but the host's value stands
	byHost
	forcedByHost
)

func firstOf(values nodes.Values) *nodes.Value { return unsafe.SliceData(values) }

func (p *params) frameAfter(d time.Duration) int64 { return p.now.Load() + int64(p.rate.Frames(d)) }

// followFor is for either thread.
func (p *params) followFor(d time.Duration) { p.followUntil.Store(p.frameAfter(d)) }

// follow passes on the values that have changed, in the host or in the plugin's editor.
func (p *params) follow(values nodes.Values) {
	p.takeEdits()
	if before := p.given; !values.Same(before) {
		p.given = values
		for i, v := range values[:p.carried] {
			if v.Number != before[i].Number {
				p.take(i, v)
			}
		}
	}
	if p.owing {
		p.sendOwed()
	}
}

// played is called after each block.
func (p *params) played(frames int) {
	p.now.Add(int64(frames))
	p.playing.Store(firstOf(p.given))
}

func (p *params) take(param int, v nodes.Value) {
	c := p.controls[param]
	if v.Number != c.echo || c.owed {
		c.level = levelOf(&p.list[param], v)
		c.owed = true
		p.owing = true
	}
	c.echo = math.NaN()
}

func (p *params) takeEdits() {
	for e := p.edits.Front(); e != nil; e = p.edits.Front() {
		p.takeEdit(*e)
		p.edits.Pop()
	}
}

func (p *params) takeEdit(e edit) {
	c := p.controls[e.param]
	if e.kind < byHost {
		p.tellUnits(e)
	}
	switch e.kind {
	case byEditor:
		c.heldUntil = nodes.Frames(p.frameAfter(holdTime))
		fallthrough
	case withProgram, withState:
		c.echo = e.number
		if !c.owed {
			c.level = e.level
		}
		return
	case byHost, forcedByHost:
		c.level = e.level
		c.echo = math.NaN()
		c.forced = c.forced || e.kind == forcedByHost
	case overruled:
	}
	c.owed = true
	c.heldUntil = 0
	p.owing = true
}

// tellUnits sends a value from the first unit to those that do not have it.
func (p *params) tellUnits(e edit) {
	for side, unit := range p.units {
		theirs := p.theirs[side][e.param]
		switch {
		case theirs < 0:
		case e.kind == withState, side == 0 && (unit.HearsEditor || e.kind == overruled):
			unit.Note(theirs, e.level)
		case side == 0 && unit.Params[theirs].Property: // The adapter has noted it.
		case e.kind != overruled:
			unit.Set(theirs, e.level)
		}
	}
}

// sendOwed sends a program first. A program sets other parameters, so those that come with it
// are sent even if they seem unchanged, and once more in the next block.
func (p *params) sendOwed() {
	p.owing = false
	newProgram := false
	for i, c := range p.controls {
		if c.owed && p.list[i].Role == nodes.ProgramRole {
			newProgram = p.send(i) || newProgram
		}
	}
	if newProgram {
		p.followFor(followTime)
	}
	for i, c := range p.controls {
		if !c.owed || p.list[i].Role == nodes.ProgramRole {
			continue
		}
		c.forced = c.forced || newProgram
		p.send(i)
		if newProgram {
			c.insistUntil.Store(p.frameAfter(insistTime))
			c.owed = true
			c.forced = true
			p.owing = true
		}
	}
}

// send reports whether it had anything to send.
func (p *params) send(param int) (sent bool) {
	c := p.controls[param]
	if int64(c.heldUntil) > p.now.Load() {
		p.owing = true
		return false
	}
	for side, unit := range p.units {
		if theirs := p.theirs[side][param]; theirs >= 0 && (c.forced || p.differsIn(side, param)) {
			unit.Set(theirs, c.level)
			sent = true
		}
	}
	c.owed = false
	c.forced = false
	return sent
}

func (p *params) differs(param int) bool { return p.theirs[0][param] >= 0 && p.differsIn(0, param) }

// differsIn is false if a unit has a control's level as nearly as its floats allow.
func (p *params) differsIn(side, param int) bool {
	level, about := p.controls[param].level, &p.list[param]
	now := p.units[side].Value(p.theirs[side][param])
	return !(math.Abs(level-now) <= 2e-7*math.Abs(level)+1e-12*(about.Max-about.Min))
}
