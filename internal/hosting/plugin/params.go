package plugin

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/nodehost"
	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/plugin/native"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
)

// params keeps the host's values and the plugin's in step. This file has the list of them,
// values.go what the audio thread does, and edits.go what the main thread does.
//
// A parameter has one index for the host, for as long as the node lives, and another in the plugin.
type params struct {
	format native.Format
	rate   nodes.Rate
	desk   optional.PluginDesk
	// carried is how many values come in a block. Those of later parameters come by Update.
	carried int

	// These change only while no block is under way.
	units    []*native.Instance
	list     []nodes.Param
	theirs   [][]int // for each unit and each of the host's parameters, its index in the plugin, or -1
	ours     []int   // for each of the first unit's parameters, its index for the host, or -1
	controls []*control
	edits    *lockfree.Queue[edit]

	// Audio thread.
	given nodes.Values // the last block's
	owing bool         // some control has yet to be sent

	// The audio thread writes these for the main one.
	now     atomic.Int64                // counts the frames that have been played
	playing atomic.Pointer[nodes.Value] // the first of given, once a block has been played with those
	// Until this frame, a value from the plugin comes of a state or a program, and is no edit.
	followUntil atomic.Int64

	// Main thread.
	described []nodes.Param // as the host was last told, which may have newer names than list
	loading   *optional.Recall
	files     files

	told nodes.Values // by Update
}

func newParams(list []nodes.Param, format native.Format) *params {
	return &params{format: format, list: list, described: list}
}

func (n *node) UseParams(list []nodes.Param) { n.params = newParams(list, n.bundle.Format) }

// paramIndex finds the host's parameters by the plugin's keys.
type paramIndex map[string]int

func indexOf(list []nodes.Param) paramIndex {
	index := paramIndex{}
	for i, p := range list {
		index[p.Key] = i + 1 // counted from 1, so that a missing key gives 0
	}
	return index
}

// find returns -1 for a key that is not there. One that the host has a use for has an underscore.
func (index paramIndex) find(key string) int { return cmp.Or(index[key], index[key+"_"]) - 1 }

// start gives new units their first values.
func (p *params) start(units []*native.Instance, desk optional.PluginDesk, s nodes.Setup) {
	p.rate = s.Rate
	p.desk = desk
	p.carried = len(s.Values)
	p.given = s.Values
	p.told = s.Values
	p.playing.Store(firstOf(s.Values))
	p.units = units
	p.match()
	p.followFor(250 * time.Millisecond)
	for i, v := range s.Values {
		param, c := &p.list[i], p.controls[i]
		c.level = levelOf(param, v)
		theirs := p.theirs[0][i]
		if theirs < 0 || param.Role == nodes.TriggerRole || param.Kind == nodes.File {
			continue
		}
		// A state has its program in it, and perhaps changes made since. It also has the last
		// word on a property that the session has not set.
		stateWins := s.State != nil && (param.Role == nodes.ProgramRole || units[0].Params[theirs].Property && v == param.Default)
		if !stateWins {
			units[0].TakeEdit(theirs)
			c.owed = p.differs(i)
		}
	}
	p.sendOwed()
	news := units[0].Serve()
	p.startFiles(s.Values, news.Files)
	news.Files = nil
	p.loading = &optional.Recall{}
	p.hear(news)
	p.loading = nil
}

// resume gives units that have been made afresh the values of their forerunners.
func (p *params) resume(units []*native.Instance) {
	p.units = units
	p.adoptList()
	for i, c := range p.controls {
		c.owed = p.list[i].Role != nodes.TriggerRole && p.differs(i)
	}
	p.sendOwed()
}

// match pairs the plugin's parameters with the host's by their keys, since the plugin may have
// changed since it was scanned.
func (p *params) match() {
	index := indexOf(p.list)
	p.theirs = nil
	p.ours = nil
	for side, unit := range p.units {
		places := slices.Repeat([]int{-1}, len(p.list))
		for theirs, param := range unit.Params {
			ours := index.find(param.Key)
			if ours >= 0 {
				places[ours] = theirs
			}
			if side == 0 {
				p.ours = append(p.ours, ours)
			}
		}
		p.theirs = append(p.theirs, places)
	}
	for i := len(p.controls); i < len(p.list); i++ {
		p.controls = append(p.controls, &control{level: levelOf(&p.list[i], p.list[i].Default), echo: math.NaN()})
	}
	// One recall may bring two edits for each parameter, besides what an editor has sent.
	p.edits = lockfree.NewQueue[edit](256 + 4*len(p.list))
}

// rereadIfOutdated is for while no block is under way.
func (p *params) rereadIfOutdated(unit *native.Instance) {
	if !unit.Outdated() {
		return
	}
	p.takeEdits()
	had := p.theirs[0]
	unit.Reread()
	p.adoptList()
	for i, c := range p.controls[:len(had)] {
		switch theirs := p.theirs[0][i]; {
		case theirs < 0 || c.owed || !p.differs(i):
		case had[i] < 0 || unit != p.units[0]:
			c.owed = true // It gets the value that the host has been keeping for it.
		default:
			p.passOn(edit{kind: withState, param: i, level: unit.Value(theirs)})
		}
	}
	p.sendOwed()
}

// adoptList is for while no block is under way.
func (p *params) adoptList() {
	p.describe()
	p.list = p.described
	p.match()
}

// describe tells the host if the plugin's parameters are no longer as the host knows them.
// An LV2 plugin's cannot change.
func (p *params) describe() {
	if p.format == native.LV2 {
		return
	}
	fresh := nodes.Type{Name: "plugin", Params: paramsOf(p.units[0], p.format)}
	if nodehost.Vet(&fresh) != nil {
		return
	}
	if merged := merge(p.described, fresh.Params, p.format); !reflect.DeepEqual(merged, p.described) {
		p.described = merged
		p.desk.Describe(merged)
	}
}

// merge returns a list in which each known parameter has kept its place. One that is gone is
// hidden, and keeps its value for when it comes back.
func merge(known, fresh []nodes.Param, format native.Format) []nodes.Param {
	merged, index := slices.Clone(known), indexOf(known)
	for i := range merged {
		merged[i].Hidden = true
	}
	for _, p := range fresh {
		if at := index.find(p.Key); at < 0 {
			merged = append(merged, p)
		} else {
			merged[at] = renewed(known[at], p, format)
		}
	}
	return merged
}

// renewed keeps a parameter's default, since a plugin describes the value that it has now. While
// the range stands it also keeps what was guessed from the plugin's text for that value.
func renewed(old, p nodes.Param, format native.Format) nodes.Param {
	if rangeOf(old) != rangeOf(p) {
		if p.Kind == old.Kind && p.Holds(old.Default) {
			p.Default = old.Default
		}
		return p
	}
	old.Label = p.Label
	old.Alias = p.Alias
	old.Group = p.Group
	old.Role = p.Role
	old.Hidden = p.Hidden
	if format == native.VST3 {
		old.Unit = p.Unit
	}
	return old
}

func rangeOf(p nodes.Param) [2]float64 {
	return [2]float64{levelOf(&p, nodes.Value{Number: p.Min}), levelOf(&p, nodes.Value{Number: p.Max})}
}
