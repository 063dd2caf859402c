package ui

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"tutti/assets"
	"tutti/engine"
	"tutti/engine/control"
	"tutti/engine/session"
	. "tutti/internal/testkit"
	"tutti/internal/widgets"
	"tutti/nodes/builtin"
)

// desk is the window, drawn in software, in front of a real engine. The test's
// goroutine is its main thread.
type desk struct {
	*window
	t     *testing.T
	home  string
	queue chan func()
}

func newDesk(t *testing.T) *desk {
	t.Helper()
	d := &desk{t: t, home: Home(t), queue: make(chan func(), 1000)}
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		ended <- engine.Serve(ctx, engine.Options{Library: builtin.Catalog(), Demo: assets.Demo(), Templates: assets.Templates(), Audio: control.Audio{Backend: "null"}})
	}()
	t.Cleanup(func() {
		stop()
		OK(t, <-ended)
	})
	app := test.NewTempApp(t)
	Eventually(t, "the window connects", func() bool {
		d.window, _ = newWindow(app, app.NewWindow(""), Options{}, func(do func()) { d.queue <- do })
		return d.window != nil
	})
	d.until("it shows the demo", func() bool { return d.dock.panel != nil && len(d.listing.Entries) > 0 })
	return d
}

func (d *desk) until(what string, condition func() bool) {
	d.t.Helper()
	Eventually(d.t, what, func() bool {
		for len(d.queue) > 0 {
			(<-d.queue)()
		}
		return condition()
	})
}

func (d *desk) channel(i int) *session.Channel { return d.state.Session.Channels[i] }
func (d *desk) strip(i int) *strip             { return d.rack.strips[d.channel(i).ID] }

// topmost returns the first object of a type in the popup or dialog in front.
func topmost[T fyne.CanvasObject](d *desk, is func(T) bool) (found T) {
	d.t.Helper()
	d.until("it is on the screen", func() bool {
		if top := d.Canvas().Overlays().Top(); top != nil {
			for _, o := range test.LaidOutObjects(top) {
				if candidate, ok := o.(T); ok && (is == nil || is(candidate)) {
					found = candidate
					return true
				}
			}
		}
		return false
	})
	return found
}

func (d *desk) answer(text string) {
	d.t.Helper()
	test.Tap(topmost(d, func(b *widget.Button) bool { return b.Text == text }))
}

func (d *desk) enter(text string) {
	d.t.Helper()
	entry := topmost[*widgets.Entry](d, nil)
	entry.SetText(text)
	entry.TypedKey(&fyne.KeyEvent{Name: fyne.KeyReturn})
}

func pick(items []*fyne.MenuItem, label string) {
	items[slices.IndexFunc(items, func(i *fyne.MenuItem) bool { return i.Label == label })].Action()
}

func drag(o fyne.Draggable, from fyne.Position, steps int, by fyne.Delta) {
	for range steps {
		from = from.Add(by)
		o.Dragged(&fyne.DragEvent{PointEvent: fyne.PointEvent{Position: from}, Dragged: by})
	}
	o.DragEnd()
}

var leftDown = &desktop.MouseEvent{Button: desktop.MouseButtonPrimary}

func TestAStripEditsItsChannel(t *testing.T) {
	d := newDesk(t)
	s := d.strip(0)
	drag(s.fader, fyne.Position{}, 100, fyne.NewDelta(0, 5))
	d.until("the fader is down, in one undo step", func() bool { return d.channel(0).GainDB == -144 && d.state.Undo == 1 })
	s.fader.DoubleTapped(nil)
	s.pan.Type()
	d.enter("7")
	d.enter("-0.5") // The prompt has stayed open.
	s.solo.MouseDown(leftDown)
	pick(s.outputs(), "Reverb")
	pick(s.chain.sends[d.channel(0).Sends[0].ID].Menu(), "Remove")
	drag(s.chain.slots[d.channel(0).Nodes[0].ID], fyne.Position{}, 3, fyne.NewDelta(0, 10))
	d.until("the engine has it all", func() bool {
		c := d.channel(0)
		return c.GainDB == 0 && c.Pan == -0.5 && c.Solo && c.Output == d.channel(3).ID && len(c.Sends) == 1 && c.Nodes[0].Type == "eq"
	})
	pick(d.strip(3).outputs(), "Drums")
	d.until("feedback is refused in the footer", func() bool { return strings.Contains(d.footer.message.Text(), "feedback route") })

	d.do("set", d.channel(0).ID, "gain_db", "24")
	d.key(fyne.KeySpace)
	d.until("the meter holds a clip", s.meter.Clipped)
	if test.Tap(s.meter); s.meter.Clipped() {
		t.Error("a click does not clear it")
	}
}

func TestEveryNodeHasAPanel(t *testing.T) {
	d := newDesk(t)
	for _, kind := range builtin.Catalog() {
		d.pickNode(d.channel(4).ID, d.header)
		d.enter(kind.Title)
		d.until(kind.Name+" is in the dock", func() bool { return d.dock.panel.node.Type == kind.Name })
		p := d.dock.panel
		if need := p.controls.row.MinSize().Width; need > p.controls.Size().Width || len(p.controls.cells) == 0 {
			t.Errorf("%s needs %g of %g", kind.Name, need, p.controls.Size().Width)
		}
	}
}

func TestTheGridAndTheCurveEdit(t *testing.T) {
	d := newDesk(t)
	grid, _ := d.dock.panel.display.(*stepGrid)
	press := *leftDown
	press.Position = fyne.NewPos(stepNames+1.5*grid.pitch().Width, 3)
	grid.MouseDown(&press)
	d.until("the kick has a new hit", func() bool { return d.channel(0).Nodes[0].Values[grid.rows[0].index].Text[:3] == "Xxx" })

	d.choose(d.channel(0).Nodes[1].ID)
	c, _ := d.dock.panel.display.(*curve)
	from, to := c.handleOf(&c.bands[2]), c.at(1000, 10)
	drag(c, from, 1, fyne.NewDelta(to.X-from.X, to.Y-from.Y))
	d.until("the band has moved", func() bool { return c.values.Float(c.bands[2].hz) == 1000 && c.values.Float(c.bands[2].db) == 10 })
}

func TestMeasuringAdvisesAndOneClickOverrides(t *testing.T) {
	d := newDesk(t)
	d.pickNode(d.channel(4).ID, d.header)
	d.enter("latency")
	d.until("it is there", func() bool { return d.dock.panel.node.Type == "latency" })
	pick(d.dock.panel.presetMenu(), "Unreported")
	d.until("it lies", func() bool { return d.dock.panel.node.Values.Int(0) == 4800 })
	test.Tap(d.dock.panel.measure)
	topmost[*widget.Button](d, nil)
	if d.state.Latency != 384 {
		t.Error("it corrected silently")
	}
	d.answer("Use 4800 frames")
	d.key(fyne.KeyL)
	d.until("the view has the new total", func() bool { return d.latency.report.Total == 4800 && len(d.latency.report.Paths) == 6 })
	test.Tap(d.latency.compensate)
	d.until("compensation is off", func() bool { return d.header.latency.Text() == "Uncompensated" })
}

func TestDropSaveAndOpen(t *testing.T) {
	d := newDesk(t)
	d.drop(fyne.Position{}, []fyne.URI{storage.NewFileURI(WriteWAV(t, d.home, "Big loop.wav", 48000, Sine(9000, 100, 48000, 0.5)))})
	d.until("it has a channel", func() bool { return d.channel(5).Name == "Big loop" })
	d.choose(d.channel(5).Nodes[0].ID)
	d.until("it has a waveform", func() bool { return len(d.dock.panel.display.(*fileView).wave.peaks) > 0 })
	pick(d.rack.templates(), "Input (starts muted)")
	d.until("there is an input", func() bool { return len(d.channel(6).Nodes) == 1 && d.channel(6).Mute && d.state.Undo == 2 })

	pick(d.fileMenu(), "New")
	d.answer("Save")
	d.until("it asks for a name", func() bool { return d.Canvas().Focused() != nil })
	d.answer("Save")
	path := filepath.Join(d.home, "Tutti", "Untitled.json")
	d.until("it is saved, and the mixer is empty", func() bool { return len(d.state.Session.Channels) == 1 && slices.Contains(d.state.Recent, path) })
	d.fileMenu()[6].ChildMenu.Items[0].Action()
	d.until("it is back", func() bool { return len(d.state.Session.Channels) == 8 && d.Title() == "Untitled - Tutti" })
}

func TestAFootswitchLoopsTheKeyboard(t *testing.T) {
	d := newDesk(t)
	pick(d.rack.templates(), "Synth")
	d.until("the synth is in the dock", func() bool { return d.dock.panel.node.Type == "synth" })
	d.pickNode(d.channel(5).ID, d.header)
	d.enter("looper")
	d.until("the looper is in the dock", func() bool { return d.dock.panel.node.Type == "looper" })
	view, _ := d.dock.panel.display.(*nodeView)
	pick(view.buttons[0].Menu(), "MIDI learn")
	d.until("it asks for a control", func() bool { return strings.HasSuffix(d.toolbar.learning.Text(), "Keys › Looper › Record") })
	d.do("midi", 0, "B0507F")
	d.until("it has learnt", func() bool { return len(view.buttons[0].Menu()) == 2 })

	d.do("midi", 0, "B0507F")
	d.key(fyne.KeyB)
	d.key(fyne.KeyT) // A note now, and no tap.
	d.until("it records the note", func() bool {
		return view.buttons[0].On() && len(view.wave.peaks) > 40 && slices.Max(view.wave.peaks) > 0.05
	})
	d.strip(5).pan.Type()
	d.until("typing lets go of it", func() bool { return len(d.keyboard.down) == 0 })
	d.enter("0")
	d.do("midi", 0, "B0507F")
	d.until("the loop leads", func() bool { return d.sync.Playing && d.state.Session.Tempo != 104 })

	d.showMappings()
	pick(topmost(d, func(b *widgets.Button) bool { return b.Text() == "toggle" }).Items(), "absolute")
	d.until("the mapping is edited", func() bool { return d.state.Session.Mappings[0].Mode == session.Absolute })
}

func TestScenesAndChannelMIDI(t *testing.T) {
	d := newDesk(t)
	test.Tap(d.toolbar.store)
	d.enter("Verse")
	d.strip(0).mute.MouseDown(leftDown)
	d.until("it is muted", func() bool { return d.channel(0).Mute })
	scene := d.toolbar.scenes[d.state.Session.Scenes[0].ID]
	scene.MouseDown(leftDown)
	d.until("the scene is back", func() bool { return !d.channel(0).Mute && scene.On() })

	pick(d.strip(0).menu(), "MIDI…")
	pick(topmost(d, func(b *widgets.Button) bool { return b.Text() == "none" }).Items(), "all")
	d.until("the strip says so", func() bool { return d.strip(0).chain.midi.Text() == "MIDI from all" })
}

func TestOnlyTheStripsInViewExist(t *testing.T) {
	d := newDesk(t)
	for range 100 {
		d.do("channel", 0)
	}
	d.until("they are there", func() bool { return len(d.state.Session.Channels) == 106 })
	d.rack.scroll.ScrollToOffset(fyne.NewPos(50*stripPitch, 0))
	if d.rack.show(); len(d.rack.strips) > 10 || d.strip(50) == nil || d.strip(105) == nil {
		t.Errorf("%d strips", len(d.rack.strips))
	}
}

func TestTheNodeListNarrowsByCategoryAndFavourites(t *testing.T) {
	d := newDesk(t)
	d.pickNode(d.channel(4).ID, d.header)
	button := func(text string) *widgets.Button {
		return topmost(d, func(b *widgets.Button) bool { return b.Text() == text })
	}
	list := topmost[*widget.List](d, nil)
	all := list.Length()
	if pick(button("All categories").Items(), "Dynamics"); list.Length() != 3 {
		t.Errorf("%d of %d nodes are dynamics", list.Length(), all)
	}
	test.Tap(topmost(d, func(o *offer) bool { return o.title.Text() == "Gate" }).star)
	d.until("it is a favourite", func() bool { return slices.Equal(d.state.Favourites, []string{"gate"}) })
	test.Tap(button("Favourites"))
	d.enter("")
	d.until("the favourite is added", func() bool { return d.dock.panel.node.Type == "gate" })
}

func TestTheSyncDialogChoosesALeader(t *testing.T) {
	d := newDesk(t)
	pick(d.sourceMenu(), "Sync settings…")
	leader := topmost(d, func(b *widgets.Button) bool { return b.Text() == "Tutti leads" })
	pick(leader.Items(), "Follow MIDI clock")
	topmost[*widgets.Bar](d, nil).OnChange(12, 0)
	d.until("the engine follows", func() bool { return leader.Text() == "Follow MIDI clock" && d.state.Sync.OffsetMs == 12 })
}

func TestATemplateSaysWhyItIsSilentAndWhereTakesGo(t *testing.T) {
	d := newDesk(t)
	pick(d.fileMenu(), "New guitar rig")
	d.until("the input says why", func() bool { return strings.Contains(d.dock.panel.note.Text(), "has no input 1") })
	if pick(d.fileMenu(), "Show the takes"); !strings.HasSuffix(d.footer.message.Text(), filepath.Join(d.home, "Tutti", "takes")) {
		t.Error(d.footer.message.Text())
	}
	d.key(fyne.KeyF1)
	topmost(d, func(l *widgets.Label) bool { return l.Text() == "Tap the tempo" })
}

func TestAnEngineThatKeepsCrashingIsLeftToTheUser(t *testing.T) {
	d := newDesk(t)
	asked := make(chan *control.Revival, mostCrashes)
	d.options.Restart = func(last *control.Revival) error {
		asked <- last
		return nil
	}
	for range mostCrashes {
		d.restart()
	}
	d.answer("Open the demo")
	afresh := 0
	for range mostCrashes {
		if last := <-asked; last == nil {
			afresh++
		} else if last.Run != d.state.Run {
			t.Errorf("%+v", last)
		}
	}
	if afresh != 1 {
		t.Errorf("%d engines were started afresh", afresh)
	}
}
