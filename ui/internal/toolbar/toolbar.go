package toolbar

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// Links opens the other views that the toolbar leads to.
type Links struct {
	Mappings func()
}

// Toolbar is the row.
type Toolbar struct {
	widgets.Base
	k                     *kit.Kit
	scenes                map[session.ID]*widgets.Button
	row                   *fyne.Container
	scroll                *container.Scroll
	store, countIn        *widgets.Button
	learning              *widgets.Button
	keys, mappings, panic *widgets.Button
}

// New returns a toolbar that follows the model.
func New(k *kit.Kit, links Links) *Toolbar {
	t := &Toolbar{
		k: k, row: widgets.Loose(),
		learning: widgets.NewButton("", nil, "Click to stop learning", k.Action("unlearn", 0)),
		keys:     widgets.NewButton("Keyboard", nil, "Play the selected channel from the screen or the computer's keys (B)", k.ToggleKeyboard),
		mappings: widgets.NewButton("MIDI mappings", nil, "List and edit what MIDI controls move. To add one, right-click any control.", links.Mappings),
		panic:    widgets.NewButton("Panic", nil, "End every note, here and on the MIDI outputs", k.Action("panic", 0)),
	}
	t.store = widgets.NewButton("+ Scene", nil, "Store the levels, bypasses and parameters as they are now", func() {
		widgets.Prompt(t.store, "Name of the scene", fmt.Sprint("Scene ", len(k.State.Session.Scenes)+1), func(name string) error {
			k.Do("store", 0, name)
			return nil
		})
	})
	t.store.Rest = widgets.Panel
	t.panic.Instant = true
	t.panic.Menu = k.LearnMenu(0, "panic")
	t.learning.SetOn(true)
	t.countIn = widgets.NewMenuButton("", "Bars of count-in. It takes a Click node to hear them.", t.countIns)
	t.scroll = container.NewHScroll(t.row)
	t.Init(t, fyne.Size{}, func(size fyne.Size) {
		row := widgets.Row{X: size.Width, Height: size.Height, Gap: 4}
		for _, b := range []*widgets.Button{t.panic, t.mappings, t.keys, t.countIn, t.learning} {
			row.Back(b, min(b.Width(), 460))
		}
		widgets.Place(t.scroll, 0, 0, row.X-kit.Margin, size.Height)
	}, t.scroll, t.countIn, t.learning, t.keys, t.mappings, t.panic)
	k.Changed.Listen(t.show)
	k.Renumbered.Listen(func(struct{}) { t.scenes = nil })
	return t
}

func (t *Toolbar) show(state model.State) {
	row := widgets.Row{Height: t.Size().Height, Gap: 4}
	scenes := map[session.ID]*widgets.Button{}
	shown := []fyne.CanvasObject{t.store}
	for i, scene := range state.Session.Scenes {
		b := t.scenes[scene.ID]
		if b == nil {
			b = widgets.NewButton("", nil, "", nil)
		}
		b.Hint = fmt.Sprintf("Recall this scene; so does program change %d. Right-click to update it, or to have it wait for the bar.", i+1)
		b.Instant = true
		b.OnTap = t.k.Action("scene", 0, scene.Name)
		b.Menu = func() []*fyne.MenuItem { return t.sceneMenu(b, scene) }
		b.SetText(scene.Name)
		if scene.ID == state.NextScene {
			b.SetLit(widgets.Blue)
		} else {
			b.SetLit(widgets.Accent)
		}
		b.SetOn(scene.ID == state.Scene || scene.ID == state.NextScene)
		row.Next(b, min(max(b.Width(), 72), 160))
		scenes[scene.ID] = b
		shown = append(shown, b)
	}
	row.Next(t.store, t.store.Width())
	t.scenes = scenes
	widgets.Replace(t.row, shown...)
	widgets.Stretch(t.scroll, fyne.NewSize(row.X, 0))
	t.countIn.SetText(countInName(state.Session.CountIn))
	t.keys.SetOn(t.k.KeyboardShown)
	widgets.Reveal(t.learning, state.Learning != nil)
	if state.Learning != nil {
		t.learning.SetText("Move a MIDI control for " + t.k.State.TargetName(*state.Learning))
	}
	t.Redraw()
}

func (t *Toolbar) sceneMenu(over fyne.CanvasObject, scene session.Scene) []*fyne.MenuItem {
	k := t.k
	return append([]*fyne.MenuItem{
		k.Item("Update from the mixer", "store", 0, scene.Name),
		k.Switch("Wait for the bar", scene.OnBar, scene.ID, "on_bar"),
		fyne.NewMenuItem("Rename…", func() { k.Prompt(over, "Name", scene.Name, kit.AnyText, scene.ID, "name") }),
		k.Item("Remove", "remove", scene.ID),
		fyne.NewMenuItemSeparator(),
	}, k.LearnMenu(scene.ID, session.RecallKey)()...)
}

func countInName(bars int) string {
	if bars == 0 {
		return "No count-in"
	}
	return fmt.Sprintf("Count-in %d", bars)
}

func (t *Toolbar) countIns() (items []*fyne.MenuItem) {
	for _, bars := range []int{0, 1, 2, 4} {
		items = append(items, t.k.Option(countInName(bars), bars == t.k.State.Session.CountIn, 0, "count_in", strconv.Itoa(bars)))
	}
	return items
}
