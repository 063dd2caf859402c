package uitest

import (
	"context"
	"slices"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/testkit"
	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// Rig is a window and its model. The test's goroutine is its main thread.
type Rig struct {
	*kit.Kit
	// Home is the test's own home folder.
	Home  string
	t     *testing.T
	queue chan func()
}

// New returns a rig with no engine, to which Receive gives made-up states.
func New(t *testing.T) *Rig {
	t.Helper()
	r := &Rig{t: t, Home: testkit.Home(t), queue: make(chan func(), 1000)}
	app := test.NewTempApp(t)
	testkit.OK(t, widgets.Dress(app))
	r.Kit = &kit.Kit{Model: model.New(model.Options{Post: r.Post}), Window: app.NewWindow("")}
	r.Window.SetPadded(false)
	r.Window.Resize(fyne.NewSize(1280, 800))
	t.Cleanup(func() { r.Close() })
	return r
}

// Post queues a function for the main thread, which runs it during Until.
func (r *Rig) Post(do func()) { r.queue <- do }

// Serve runs an engine until the test ends, and returns when it listens. The test
// passes it in, since nothing under ui may import the engine.
func (r *Rig) Serve(serve func(context.Context) error) {
	r.t.Helper()
	ctx, stop := context.WithCancel(r.t.Context())
	ended := make(chan error)
	go func() { ended <- serve(ctx) }()
	r.t.Cleanup(func() {
		stop()
		testkit.OK(r.t, <-ended)
	})
	testkit.Eventually(r.t, "the engine listens", func() bool {
		client, err := control.Dial("")
		return err == nil && client.Close() == nil
	})
}

// Play serves an engine, and has the model follow it.
func (r *Rig) Play(serve func(context.Context) error) {
	r.t.Helper()
	r.Serve(serve)
	testkit.OK(r.t, r.Connect())
	r.UntilReady()
}

// UntilReady waits until the model has a session with all its nodes, and the node list.
func (r *Rig) UntilReady() {
	r.t.Helper()
	r.Until("the session is there", func() bool {
		return r.Selected != 0 && len(r.Listing.Entries) > 0 && r.State.Loading.Total == 0
	})
}

// Show fills the window with a view, at a size.
func (r *Rig) Show(view fyne.CanvasObject, width, height float32) {
	r.Window.SetContent(view)
	r.Window.Resize(fyne.NewSize(width, height))
}

// Until plays the main thread until a condition holds.
func (r *Rig) Until(what string, condition func() bool) {
	r.t.Helper()
	testkit.Eventually(r.t, what, func() bool {
		for range len(r.queue) {
			(<-r.queue)()
		}
		return condition()
	})
}

// Channel returns a channel of the latest state, by its place from 0.
func (r *Rig) Channel(i int) *session.Channel { return r.State.Session.Channels[i] }

// UntilSelected waits until a node of a type is selected and ready, and returns it.
func (r *Rig) UntilSelected(typeName string) (n *session.Node) {
	r.t.Helper()
	r.Until(typeName+" is selected", func() bool {
		n = r.State.Session.Node(r.Selected)
		return n != nil && n.Type == typeName && !r.State.Nodes[n.ID].Loading
	})
	return n
}

// Find waits for an object of a type in the popup or dialog in front or, if there is
// none, in the window. It returns the first that is accepts, or the first of all for nil.
func Find[T fyne.CanvasObject](r *Rig, is func(T) bool) (found T) {
	r.t.Helper()
	r.Until("it is on the screen", func() bool {
		root := r.Window.Canvas().Overlays().Top()
		if root == nil {
			root = r.Window.Content()
		}
		for _, o := range test.LaidOutObjects(root) {
			if candidate, ok := o.(T); ok && o.Visible() && (is == nil || is(candidate)) {
				found = candidate
				return true
			}
		}
		return false
	})
	return found
}

// Button waits for one of Tutti's own buttons, by its text.
func (r *Rig) Button(text string) *widgets.Button {
	r.t.Helper()
	return Find(r, func(b *widgets.Button) bool { return b.Text() == text })
}

// Answer presses a button of a dialog.
func (r *Rig) Answer(text string) {
	r.t.Helper()
	test.Tap(Find(r, func(b *widget.Button) bool { return b.Text == text }))
}

// Enter types a text into the prompt in front, and presses Return.
func (r *Rig) Enter(text string) {
	r.t.Helper()
	entry := Find[*widgets.Entry](r, nil)
	entry.SetText(text)
	entry.TypedKey(&fyne.KeyEvent{Name: fyne.KeyReturn})
}

// Item returns the item of a menu that has a label.
func (r *Rig) Item(items []*fyne.MenuItem, label string) *fyne.MenuItem {
	r.t.Helper()
	i := slices.IndexFunc(items, func(item *fyne.MenuItem) bool { return item.Label == label })
	if i < 0 {
		r.t.Fatalf("the menu has no item %q", label)
	}
	return items[i]
}

// Pick chooses an item of a menu.
func (r *Rig) Pick(items []*fyne.MenuItem, label string) {
	r.t.Helper()
	r.Item(items, label).Action()
}

// Drag drags an object in equal steps, and lets go.
func Drag(o fyne.Draggable, from fyne.Position, steps int, by fyne.Delta) {
	for range steps {
		from = from.Add(by)
		o.Dragged(&fyne.DragEvent{PointEvent: fyne.PointEvent{Position: from}, Dragged: by})
	}
	o.DragEnd()
}

// Press puts the left mouse button down at a place in an object.
func Press(o desktop.Mouseable, x, y float32) {
	o.MouseDown(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: fyne.NewPos(x, y)}, Button: desktop.MouseButtonPrimary})
}

// OneNode makes up a state whose first channel holds one node, of which the engine
// says what is given.
func OneNode(node control.NodeState) *control.State {
	s := session.New()
	id := s.Master().ID + 1
	channel := &session.Channel{ID: id + 1, Name: "Keys", Output: s.Master().ID, Nodes: []*session.Node{{ID: id, Type: "Piano"}}}
	s.Channels = slices.Insert(s.Channels, 0, channel)
	return &control.State{Session: s, Nodes: map[session.ID]control.NodeState{id: node}, Device: control.Device{Rate: 48000}}
}
