package ui

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tutti/engine/session"
	"tutti/internal/widgets"
)

// toolbar is the row for playing: scenes on the left, MIDI on the right.
type toolbar struct {
	widgets.Base
	w                     *window
	scenes                map[session.ID]*widgets.Button
	row                   *fyne.Container
	scroll                *container.Scroll
	store, countIn        *widgets.Button
	learning              *widgets.Button
	keys, mappings, panic *widgets.Button
}

func newToolbar(w *window) *toolbar {
	t := &toolbar{
		w: w, row: widgets.Group(fyne.Size{}, func(fyne.Size) {}),
		learning: widgets.NewButton("", nil, "Click to stop learning", w.action("unlearn", 0)),
		keys:     widgets.NewButton("Keyboard", nil, "Play the selected channel from the screen or the computer's keys (B)", w.toggleKeyboard),
		mappings: widgets.NewButton("MIDI mappings", nil, "List and edit what MIDI controls move. To add one, right-click any control.", w.showMappings),
		panic:    widgets.NewButton("Panic", nil, "End every note, here and on the MIDI outputs", w.action("panic", 0)),
	}
	t.store = widgets.NewButton("+ Scene", nil, "Store the levels, bypasses and parameters as they are now", func() {
		widgets.Prompt(t.store, "Name of the scene", fmt.Sprint("Scene ", len(w.state.Session.Scenes)+1), func(name string) error {
			w.do("store", 0, name)
			return nil
		})
	})
	t.store.Rest, t.panic.Instant, t.panic.Menu = widgets.Panel, true, w.learnMenu(0, "panic")
	t.learning.SetOn(true)
	t.countIn = widgets.NewMenuButton("", "Bars of count-in. It takes a Click node to hear them.", t.countIns)
	t.scroll = container.NewHScroll(t.row)
	t.Init(t, fyne.Size{}, func(size fyne.Size) {
		row := widgets.Row{X: size.Width, Height: size.Height, Gap: 4}
		for _, b := range []*widgets.Button{t.panic, t.mappings, t.keys, t.countIn, t.learning} {
			row.Back(b, min(b.Width(), 460))
		}
		widgets.Place(t.scroll, 0, 0, row.X-margin, size.Height)
	}, t.scroll, t.countIn, t.learning, t.keys, t.mappings, t.panic)
	return t
}

func (t *toolbar) show() {
	state := t.w.state
	row, scenes, shown := widgets.Row{Height: toolbarHeight, Gap: 4}, map[session.ID]*widgets.Button{}, []fyne.CanvasObject{t.store}
	for i, scene := range state.Session.Scenes {
		b := t.scenes[scene.ID]
		if b == nil {
			b = widgets.NewButton("", nil, "", nil)
		}
		b.Hint = fmt.Sprintf("Recall this scene; so does program change %d. Right-click to update it, or to have it wait for the bar.", i+1)
		b.Instant, b.OnTap, b.Menu = true, t.w.action("scene", 0, scene.Name), func() []*fyne.MenuItem { return t.sceneMenu(b, scene) }
		b.SetText(scene.Name)
		b.SetLit(map[bool]widgets.Color{false: widgets.Accent, true: widgets.Blue}[scene.ID == state.NextScene])
		b.SetOn(scene.ID == state.Scene || scene.ID == state.NextScene)
		row.Next(b, min(max(b.Width(), 72), 160))
		scenes[scene.ID], shown = b, append(shown, b)
	}
	row.Next(t.store, t.store.Width())
	t.scenes = scenes
	replace(t.row, shown...)
	stretch(t.scroll, fyne.NewSize(row.X, 0))
	t.countIn.SetText(countInName(state.Session.CountIn))
	t.keys.SetOn(t.w.keyboard.Visible())
	if widgets.Reveal(t.learning, state.Learning != nil); state.Learning != nil {
		t.learning.SetText("Move a MIDI control for " + t.w.describe(*state.Learning))
	}
	t.Redraw()
}

func (t *toolbar) sceneMenu(over fyne.CanvasObject, scene session.Scene) []*fyne.MenuItem {
	w := t.w
	return append([]*fyne.MenuItem{
		w.item("Update from the mixer", "store", 0, scene.Name),
		w.option("Wait for the bar", scene.OnBar, scene.ID, "on_bar", strconv.FormatBool(!scene.OnBar)),
		fyne.NewMenuItem("Rename…", func() { w.prompt(over, "Name", scene.Name, anyText, scene.ID, "name") }),
		w.item("Remove", "remove", scene.ID), fyne.NewMenuItemSeparator(),
	}, w.learnMenu(scene.ID, session.RecallKey)()...)
}

func countInName(bars int) string {
	if bars == 0 {
		return "No count-in"
	}
	return fmt.Sprintf("Count-in %d", bars)
}

func (t *toolbar) countIns() (items []*fyne.MenuItem) {
	for _, bars := range []int{0, 1, 2, 4} {
		items = append(items, t.w.option(countInName(bars), bars == t.w.state.Session.CountIn, 0, "count_in", strconv.Itoa(bars)))
	}
	return items
}
