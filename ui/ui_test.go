package ui

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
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
	"tutti/ui/internal/dialogs"
	"tutti/ui/internal/model"
	"tutti/ui/internal/picker"
	"tutti/ui/internal/uitest"
)

// These tests go from view to view, so they find things on the screen as a user does.

// start returns the whole window, in front of a real engine that has the demo.
func start(t *testing.T, o Options) (*uitest.Rig, *window) {
	t.Helper()
	r := uitest.New(t)
	r.Serve(func(ctx context.Context) error {
		return engine.Serve(ctx, engine.Options{
			Library: builtin.Catalog(), Demo: assets.Demo(), Templates: assets.Templates(), Audio: control.Audio{Backend: "null"},
		})
	})
	w, err := newWindow(fyne.CurrentApp(), r.Window, o, r.Post)
	OK(t, err)
	r.Kit = w.k
	r.UntilReady()
	return r, w
}

// awaitLabel waits for a label that holds a text.
func awaitLabel(r *uitest.Rig, text string) {
	uitest.Find(r, func(l *widgets.Label) bool { return strings.Contains(l.Text(), text) })
}

func TestTheLatencyPageFollowsEdits(t *testing.T) {
	r, w := start(t, Options{})
	w.key(fyne.KeyL)
	awaitLabel(r, "All in line, at 384 frames")
	if w.rack.Visible() || w.dock.Visible() {
		t.Error("the mixer still shows")
	}
	r.Do("set", r.Channel(0).Nodes[1].ID, "latency", "4800")
	awaitLabel(r, "All in line, at 5184 frames")
	test.Tap(r.Button("Hear it uncompensated"))
	r.Button("Uncompensated")
	w.key(fyne.KeyEscape)
	if !w.rack.Visible() || w.pages[model.LatencyPage].Visible() {
		t.Error("Escape does not lead back to the mixer")
	}
}

func TestDropSaveAndOpen(t *testing.T) {
	r, w := start(t, Options{})
	loop := WriteWAV(t, r.Home, "Big loop.wav", 48000, Sine(9000, 100, 48000, 0.5))
	w.files.Drop(fyne.Position{}, []fyne.URI{storage.NewFileURI(loop)})
	r.Until("it has a channel", func() bool { return r.Channel(5).Name == "Big loop" })

	r.Pick(w.sessionMenu(), "New")
	r.Answer("Save")
	r.Until("it asks for a name", func() bool { return r.Window.Canvas().Focused() != nil })
	r.Answer("Save")
	path := filepath.Join(r.Home, "Tutti", "Untitled.json")
	r.Until("it is saved, and the mixer is empty", func() bool {
		return len(r.State.Session.Channels) == 1 && slices.Contains(r.State.Recent, path)
	})
	r.Pick(r.Item(w.sessionMenu(), "Open recent").ChildMenu.Items, path)
	r.Until("it is back", func() bool { return len(r.State.Session.Channels) == 7 && r.Window.Title() == "Untitled - Tutti" })
}

func TestExportRendersASnapshot(t *testing.T) {
	r, w := start(t, Options{Export: func(_ context.Context, job Export) error {
		_, err := session.Open(job.Session, builtin.Catalog())
		return err
	}})
	r.Pick(w.sessionMenu(), "Export audio…")
	r.Answer("Export")
	awaitLabel(r, "exported "+filepath.Join(r.Home, "Tutti", "Untitled.wav"))
}

func TestAFootswitchLoopsTheKeyboard(t *testing.T) {
	r, w := start(t, Options{})
	r.AddChannel("Keys", model.Command("add", 0, "synth"))
	r.UntilSelected("synth")
	picker.Show(r.Kit, r.Channel(5).ID, w.header)
	r.Enter("looper")
	r.UntilSelected("looper")
	record := r.Button("Record")
	r.Pick(record.Menu(), "MIDI learn")
	r.Button("Move a MIDI control for Keys › Looper › Record")
	r.Do("midi", 0, "B0507F")
	r.Until("it has learnt", func() bool { return len(record.Menu()) == 2 })

	var level float32
	r.Pulsed.Listen(func(p model.Pulse) { level = p.Levels[r.Channel(5).ID][0] })
	r.Do("midi", 0, "B0507F")
	w.key(fyne.KeyB)
	w.key(fyne.KeyT) // While the keyboard shows, this is a note and no tap.
	r.Until("it records the note", func() bool { return record.On() && level > 0.02 })
	widgets.Prompt(w.header, "Anything", "", func(string) error { return nil })
	r.Until("typing lets go of the note", func() bool { return level < 0.0001 })
	r.Enter("")
	r.Do("midi", 0, "B0507F")
	r.Until("the loop leads", func() bool { return r.Transport.Playing && r.State.Session.Tempo != 104 })

	test.Tap(r.Button("MIDI mappings"))
	r.Pick(r.Button("toggle").Items(), "absolute")
	r.Until("the mapping is edited", func() bool { return r.State.Session.Mappings[0].Mode == session.Absolute })
}

func TestScenesAndChannelMIDI(t *testing.T) {
	r, _ := start(t, Options{})
	test.Tap(r.Button("+ Scene"))
	r.Enter("Verse")
	uitest.Press(r.Button("M"), 0, 0)
	r.Until("it is muted", func() bool { return r.Channel(0).Mute })
	scene := r.Button("Verse")
	uitest.Press(scene, 0, 0)
	r.Until("the scene is back", func() bool { return !r.Channel(0).Mute && scene.On() })

	r.Pick(r.Button("Drums").Items(), "MIDI…")
	r.Pick(r.Button("none").Items(), "all")
	r.Answer("Close")
	r.Button("MIDI from all")

	r.Pick(r.Button("Drums").Items(), "Closed to new notes")
	test.Tap(r.Button("No new notes"))
	closed := r.Button("Closed to new notes")
	r.Until("the dialog shows it", closed.On)
	uitest.Press(closed, 0, 0)
	r.Until("it is open again", func() bool { return !r.Channel(0).MIDI.Closed })
}

func TestTheNodeListNarrowsByCategoryAndFavourites(t *testing.T) {
	r, _ := start(t, Options{})
	test.Tap(r.Button("+ Node"))
	list := uitest.Find[*widget.List](r, nil)
	r.Pick(r.Button("All categories").Items(), "Dynamics")
	if list.Length() != 3 {
		t.Errorf("%d nodes are dynamics", list.Length())
	}
	search := uitest.Find[*widgets.Entry](r, nil)
	search.SetText("gate")
	test.Tap(uitest.Find(r, func(b *widgets.Button) bool { return strings.HasPrefix(b.Hint, "Make it a favourite") }))
	r.Until("it is a favourite", func() bool { return slices.Equal(r.State.Favourites, []string{"gate"}) })
	test.Tap(r.Button("Favourites"))
	r.Enter("")
	r.UntilSelected("gate")
}

func TestTheSyncDialogChoosesALeader(t *testing.T) {
	r, _ := start(t, Options{})
	dialogs.Sync(r.Kit)
	leader := r.Button("Tutti leads")
	r.Pick(leader.Items(), "Follow MIDI clock")
	uitest.Find[*widgets.Bar](r, nil).OnChange(12, 0)
	r.Until("the engine follows", func() bool { return leader.Text() == "Follow MIDI clock" && r.State.Sync.OffsetMs == 12 })
}

func TestATemplateSaysWhyItIsSilentAndWhereTakesGo(t *testing.T) {
	r, w := start(t, Options{})
	r.Pick(w.sessionMenu(), "New guitar rig")
	awaitLabel(r, "has no input 1")
	r.Pick(w.sessionMenu(), "Show the takes")
	awaitLabel(r, filepath.Join(r.Home, "Tutti", "takes"))
	w.key(fyne.KeyF1)
	awaitLabel(r, "Tap the tempo")
}
