package plugin

import (
	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/plugin/native"
	"tutti/nodes"
)

// The values that pass through the main thread: those that the plugin has set, and those from
// the host that no block carries.

// hear passes on what the first unit has to tell of its parameters.
func (p *params) hear(news native.News) {
	if news.Renamed {
		p.describe()
	}
	for _, file := range news.Files {
		p.hearFile(file)
	}
	for _, theirs := range news.WantedFiles {
		if ours := p.ours[theirs]; ours >= 0 {
			p.desk.AskForFile(ours)
		}
	}
	if !news.Edited {
		return
	}
	for theirs, ours := range p.ours {
		if level, edited := p.units[0].TakeEdit(theirs); edited && ours >= 0 {
			p.passOn(edit{kind: p.causeOf(ours), param: ours, level: level})
		}
	}
}

// causeOf says why the plugin has set a parameter at this moment.
func (p *params) causeOf(param int) editKind {
	switch now := p.now.Load(); {
	case p.list[param].Role == nodes.TriggerRole:
		return forcedByHost
	case p.loading != nil:
		return withState
	case now < p.controls[param].insistUntil.Load():
		return overruled
	case now < p.followUntil.Load():
		return withProgram
	}
	return byEditor
}

// passOn sends a value from the plugin to the audio thread, and to the host unless the host's stands.
func (p *params) passOn(e edit) {
	v := valueOf(&p.list[e.param], e.level)
	e.number = v.Number
	p.push(e)
	switch e.kind {
	case byEditor:
		p.desk.Set(e.param, v)
	case withProgram, withState:
		if p.loading == nil || e.param >= len(p.loading.Held) || !p.loading.Held[e.param] {
			p.desk.Follow(e.param, v)
		}
	default:
	}
}

// push drops an edit only while no blocks are played.
func (p *params) push(e edit) {
	if slot := p.edits.Back(); slot != nil {
		*slot = e
		p.edits.Push()
	}
}

// impose gives the plugin the values of a recall that are to stand, with the next block. After a
// state or a preset it defends them for a while.
func (p *params) impose(r optional.Recall, afterLoad bool) {
	for i := range min(len(r.Held), len(r.Values), len(p.list)) {
		param := &p.list[i]
		if !r.Held[i] || param.Role == nodes.TriggerRole {
			continue
		}
		if param.Kind == nodes.File {
			p.setFile(i, r.Values[i].Text)
			continue
		}
		e := edit{kind: byHost, param: i, level: levelOf(param, r.Values[i])}
		if r.Preset == native.ProgramSource && param.Role == nodes.ProgramRole {
			e.kind = forcedByHost // To choose the same program again is to undo what was changed in it.
		}
		p.push(e)
		if afterLoad {
			p.controls[i].insistUntil.Store(p.frameAfter(insistTime))
		}
	}
}

// Update takes the values that no block carries.
func (n *node) Update(values nodes.Values) {
	p := n.params
	before := p.told
	p.told = values
	if !optional.DifferOutsideBlocks(before, values, p.carried) {
		return
	}
	_ = n.onMain(func() error { // One that is closed has no use for them.
		for i, v := range values[:min(len(values), len(p.list))] {
			was := p.list[i].Default
			if i < len(before) {
				was = before[i]
			}
			if v.Text != was.Text {
				p.setFile(i, v.Text)
				n.keeper.doubt()
			} else if i >= p.carried && v != was {
				p.push(edit{kind: byHost, param: i, level: levelOf(&p.list[i], v)})
			}
		}
		return nil
	})
}

// Act fires a trigger.
func (n *node) Act(action int, _ nodes.Frames) {
	_ = n.onMain(func() error { // One that is closed has nothing to fire.
		p := n.params
		i := indexOf(p.list).find(n.kind.Actions[action].Key)
		away := nodes.Value{Number: p.list[i].Max}
		if p.list[i].Default == away {
			away.Number = p.list[i].Min
		}
		p.push(edit{kind: forcedByHost, param: i, level: levelOf(&p.list[i], away)})
		return nil
	})
}
