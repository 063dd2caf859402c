package dock

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// browser is the list of a node's presets. It stays open while they are tried.
type browser struct {
	k     *kit.Kit
	node  session.ID
	all   []control.Preset
	found []control.Preset
	// onlyBank narrows the list, unless it is "".
	onlyBank string
	// marked is the index in found of the line that was chosen last, or -1.
	marked int

	popup      *widget.PopUp
	entry      *widgets.Entry
	list       *widget.List
	bank, save *widgets.Button
	count      *widgets.Label
}

func showBrowser(k *kit.Kit, node session.ID, near fyne.CanvasObject) *browser {
	b := &browser{k: k, node: node, entry: widgets.NewEntry(), count: widgets.NewLabel("", 11, widgets.Dim).Right()}
	b.entry.SetPlaceHolder("Search presets; the arrow keys try them")
	b.entry.OnChanged = func(string) { b.narrow() }
	b.entry.OnSubmitted = func(string) { b.submit() }
	b.entry.OnKey = b.key
	b.list = widget.NewList(func() int { return len(b.found) }, func() fyne.CanvasObject { return newPresetLine() }, func(i int, row fyne.CanvasObject) {
		if line, ok := row.(*presetLine); ok && i < len(b.found) {
			preset := b.found[i]
			line.show(preset, i == b.marked, func() { b.askToDelete(preset.Name) })
		}
	})
	b.list.HideSeparators = true
	b.list.OnSelected = func(i int) {
		b.list.UnselectAll()
		b.choose(i)
		k.Window.Canvas().Focus(b.entry)
	}
	b.bank = widgets.NewMenuButton("", "Show one bank", b.bankMenu)
	b.save = widgets.NewButton("Save as…", nil, "Keep this sound as a preset of your own, for every session", b.askForName)
	tools := widgets.Group(fyne.NewSize(0, 26), func(size fyne.Size) {
		widgets.Place(b.bank, 0, 0, 220, size.Height)
		widgets.Place(b.count, 224, 0, size.Width-324, size.Height)
		widgets.Place(b.save, size.Width-90, 0, 90, size.Height)
	}, b.bank, b.count, b.save)
	b.popup = widget.NewPopUp(container.NewBorder(container.NewVBox(b.entry, tools), nil, nil, nil, b.list), k.Window.Canvas())
	b.popup.Resize(fyne.NewSize(560, 440))
	// It opens upwards, so that the knobs stay in view.
	b.popup.ShowAtPosition(fyne.CurrentApp().Driver().AbsolutePositionForObject(near).SubtractXY(0, b.popup.Size().Height+4))
	k.Window.Canvas().Focus(b.entry)
	b.narrow()
	b.fetch()
	return b
}

func (b *browser) fetch() {
	model.Ask(b.k.Model, model.Command("presets", b.node), func(all []control.Preset, err error) {
		if err != nil {
			b.k.Warn(err)
		}
		b.all = all
		b.narrow()
	})
}

func (b *browser) present() string {
	if n := b.k.State.Session.Node(b.node); n != nil {
		return n.Sound.Preset
	}
	return ""
}

func (b *browser) narrow() {
	words := strings.Fields(strings.ToLower(b.entry.Text))
	b.found = slices.DeleteFunc(slices.Clone(b.all), func(p control.Preset) bool {
		return b.onlyBank != "" && p.Bank != b.onlyBank || !containsAll(strings.ToLower(p.Name+" "+p.Bank), words)
	})
	b.bank.SetText(cmp.Or(b.onlyBank, "All banks"))
	b.count.SetText(fmt.Sprintf("%d of %d", len(b.found), len(b.all)))
	b.mark(slices.IndexFunc(b.found, func(p control.Preset) bool { return p.Name == b.present() }))
}

func (b *browser) mark(i int) {
	b.marked = i
	b.list.Refresh()
	b.list.ScrollTo(max(i, 0))
}

func (b *browser) choose(i int) {
	if i >= 0 && i < len(b.found) {
		b.k.Do("preset", b.node, b.found[i].Name)
		b.mark(i)
	}
}

// submit takes the first that was found, unless one of them has been chosen.
func (b *browser) submit() {
	if b.marked < 0 {
		b.choose(0)
	}
	b.popup.Hide()
}

func (b *browser) key(key fyne.KeyName) bool {
	switch key {
	case fyne.KeyEscape:
		b.popup.Hide()
	case fyne.KeyDown:
		b.choose(b.marked + 1)
	case fyne.KeyUp:
		b.choose(b.marked - 1)
	default:
		return false
	}
	return true
}

func (b *browser) bankMenu() (items []*fyne.MenuItem) {
	banks := []string{""}
	for _, p := range b.all {
		if !slices.Contains(banks, p.Bank) {
			banks = append(banks, p.Bank)
		}
	}
	for _, bank := range banks {
		items = append(items, widgets.Check(cmp.Or(bank, "All banks"), bank == b.onlyBank, func() {
			b.onlyBank = bank
			b.narrow()
			b.k.Window.Canvas().Focus(b.entry)
		}))
	}
	return items
}

func (b *browser) isUsers(name string) bool {
	return slices.ContainsFunc(b.all, func(p control.Preset) bool { return p.User && strings.EqualFold(p.Name, name) })
}

func (b *browser) askForName() {
	var suggested string
	if b.isUsers(b.present()) {
		suggested = b.present()
	}
	widgets.Prompt(b.save, "A name for this sound", suggested, func(name string) error {
		save := func() { b.change("savepreset", name) }
		if name == suggested || !b.isUsers(name) {
			save()
			return nil
		}
		// The prompt has to close first, since that closes all that lies above it.
		go b.k.OnMain(func() {
			b.k.Question("Replace "+name+"?", "You have a preset of that name already.", kit.Answer{Text: "Cancel"}, kit.Answer{Text: "Replace", Do: save})
		})
		return nil
	})
}

func (b *browser) askToDelete(name string) {
	b.k.Question("Delete "+name+"?", "This cannot be undone. Sessions that use its sound keep that.",
		kit.Answer{Text: "Cancel"}, kit.Answer{Text: "Delete", Do: func() { b.change("deletepreset", name) }})
}

func (b *browser) change(verb, name string) {
	model.Ask(b.k.Model, model.Command(verb, b.node, name), func(_ model.Nothing, err error) {
		if err != nil {
			b.k.Warn(err)
		}
		b.fetch()
	})
}

// presetLine is one line of the list.
type presetLine struct {
	widgets.Base
	mark       *canvas.Rectangle
	name, bank *widgets.Label
	remove     *widgets.Button
}

func newPresetLine() *presetLine {
	l := &presetLine{
		mark:   widgets.Box(theme.ColorNameSelection, 4),
		name:   widgets.NewLabel("", 13, widgets.Text),
		bank:   widgets.NewLabel("", 11, widgets.Accent).Right(),
		remove: widgets.NewButton("", theme.DeleteIcon(), "Delete this preset", nil),
	}
	l.Init(l, fyne.NewSize(0, 24), func(size fyne.Size) {
		widgets.Place(l.mark, 0, 0, size.Width, size.Height)
		widgets.Place(l.name, 8, 0, size.Width-190, size.Height)
		widgets.Place(l.bank, size.Width-180, 0, 140, size.Height)
		widgets.Place(l.remove, size.Width-36, size.Height/2-11, 24, 22)
	}, l.mark, l.name, l.bank, l.remove)
	return l
}

func (l *presetLine) show(p control.Preset, marked bool, remove func()) {
	widgets.Reveal(l.mark, marked)
	widgets.Reveal(l.remove, p.User)
	l.remove.OnTap = remove
	l.name.SetText(p.Name)
	l.bank.SetText(p.Bank)
	l.Redraw()
}

// stepButton goes to the next or the previous preset, and offers MIDI learn.
func stepButton(k *kit.Kit, node session.ID, icon fyne.Resource, hint, way, key string) *widgets.Button {
	b := widgets.NewButton("", icon, hint, k.Action("preset", node, way))
	b.Menu = k.LearnMenu(node, key)
	return b
}
