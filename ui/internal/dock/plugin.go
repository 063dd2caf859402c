package dock

import (
	"cmp"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
)

// What the panel has only for plugins.

// ownSwitch is a plugin's own way to turn itself off, whichever way round the plugin counts.
type ownSwitch struct {
	*widgets.Button
	param int // -1 if the plugin has none
	on    float64
}

func isOwnSwitch(p nodes.Param) bool { return p.Role == nodes.EnableRole || p.Role == nodes.BypassRole }

func newOwnSwitch(k *kit.Kit, node session.ID, t *nodes.Type, color widgets.Color) ownSwitch {
	const hint = "The plugin's own switch. Unlike Bypass, it leaves it to the plugin how to fade and what to let through."
	s := ownSwitch{Button: widgets.NewButton("On", nil, hint, nil), param: slices.IndexFunc(t.Params, isOwnSwitch)}
	widgets.Reveal(s.Button, s.param >= 0)
	if s.param < 0 {
		return s
	}
	p := t.Params[s.param]
	on, off := p.Max, p.Min
	if p.Role == nodes.BypassRole {
		on, off = off, on
	}
	s.on = on
	s.Lit = color
	s.Instant = true
	s.Menu = k.LearnMenu(node, p.Key)
	s.OnTap = func() {
		next := nodes.Value{Number: on}
		if s.On() {
			next.Number = off
		}
		k.Do("set", node, p.Key, p.Format(next))
	}
	return s
}

func (s ownSwitch) show(values nodes.Values) {
	if s.param >= 0 {
		s.SetOn(values[s.param].Number == s.on)
	}
}

func newTriggerCell(k *kit.Kit, node session.ID, p nodes.Param) cell {
	b := widgets.NewButton("Trigger", nil, p.Label+": click to set it off", k.Action("press", node, p.Key))
	b.Instant = true
	b.Menu = k.LearnMenu(node, p.Key)
	return cell{widgets.Captioned(p.Label, b), func(nodes.Value) {}}
}

// groupsOf lists the groups of the parameters that the panel shows, in the plugin's order.
func groupsOf(t *nodes.Type) (groups []string) {
	for _, p := range t.Params {
		if p.Group != "" && !p.Hidden && !slices.Contains(groups, p.Group) {
			groups = append(groups, p.Group)
		}
	}
	return groups
}

const allGroups = "All groups"

func (p *panel) groupMenu() (items []*fyne.MenuItem) {
	for _, group := range append([]string{""}, groupsOf(p.kind)...) {
		items = append(items, widgets.Check(cmp.Or(group, allGroups), group == p.controls.group, func() {
			p.controls.group = group
			p.controls.search(p.search.Text)
			p.groups.SetText(cmp.Or(group, allGroups))
			p.Redraw()
		}))
	}
	return items
}

// replaceMenu offers a missing plugin in the formats in which it is installed.
func (p *panel) replaceMenu() (items []*fyne.MenuItem) {
	for _, e := range p.node.Twins(p.k.Listing.Entries) {
		label := e.Title + ", as " + e.Format
		if e.Summary != "" {
			label = e.Title + " by " + e.Summary + ", as " + e.Format
		}
		items = append(items, p.k.Item(label, "replace", p.node.ID, e.Name))
	}
	if len(items) > 0 {
		return items
	}
	none := fyne.NewMenuItem("It is installed in no other format", nil)
	if l := p.k.Listing; l.Scanned < l.ToScan {
		none.Label = "Looking for plugins: " + strconv.Itoa(l.Scanned) + " of " + strconv.Itoa(l.ToScan)
	}
	none.Disabled = true
	return []*fyne.MenuItem{none, p.k.Item("Look for new plugins", "rescan", 0)}
}

// answerFileRequest opens a chooser if that is why a node has brought the window forward.
func (d *Dock) answerFileRequest(session.ID) {
	if focus := d.k.State.Focus; focus.File != "" {
		d.k.ChooseFile(func(path string) { d.k.Do("set", focus.Node, focus.File, path) })
	}
}
