package model

import (
	"cmp"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/nodes"
)

// Options connects a model to the rest of the program.
type Options struct {
	// Socket is where the engine listens; "" is the usual place.
	Socket string
	// Post runs a function on the main thread. Any thread may call it.
	Post func(func())
	// Restart starts an engine after a crash, to carry on or, given nil, afresh.
	Restart func(*control.Revival) error
}

// Page is what fills the middle of the window.
type Page int

// The window shows one page at a time.
const (
	MixerPage Page = iota
	LatencyPage
)

// Message is a line of news for the user.
type Message struct {
	Text    string
	Warning bool
}

// Model is the window's knowledge. Views read its fields, and change them only
// through its methods, so that the other views hear of it.
type Model struct {
	State State
	// Listing is the nodes and plugins that can be added.
	Listing nodes.Listing
	// Transport is the transport as of the latest pulse.
	Transport nodes.Sync
	// Selected is the node in the dock, or zero if the session has none.
	Selected      session.ID
	Page          Page
	KeyboardShown bool

	// Changed comes when any field above has changed, except Transport.
	Changed Signal[State]
	// Pulsed brings the meters and the transport, about 30 times a second.
	Pulsed Signal[Pulse]
	// Said brings the engine's notices, and the window's own.
	Said Signal[Message]
	// Focused comes, with the selected node, when the window is asked to the front.
	Focused Signal[session.ID]
	// Renumbered comes before the first Changed of a restarted engine, in which an
	// old ID may mean something else. A view must drop what it keeps by ID.
	Renumbered Signal[struct{}]
	// Failed comes when the engine has crashed and is not started again unasked.
	Failed Signal[Failure]
	// Ended comes when the engine has quit in good order.
	Ended Signal[struct{}]

	options Options
	client  *engineClient
	closed  atomic.Bool
	// addingTo is the channel whose next new node is to be selected.
	addingTo session.ID
	// importing means that the first node of the next new channel is to be selected.
	importing bool
	// addGesture makes one undo step of adding that node, and of any move to its place.
	addGesture uint64
	// newChannels have been asked for, and have not yet appeared in a state.
	newChannels []newChannel
	// The serials of the last notice and focus request that were acted on.
	noticeSerial, focusSerial int
	// restarted is true from a restart of the engine until its first state.
	restarted bool
	// crashes holds the times of the engine's recent crashes.
	crashes []time.Time
}

// New returns the model of an empty session. [Model.Connect] joins it to an engine.
func New(o Options) *Model {
	return &Model{
		State:   State{&control.State{Session: session.New(), Compensated: true}},
		options: o,
		client:  newEngineClient(o.Socket),
	}
}

// Close stops all calls back, for when the main thread is gone. Any thread.
func (m *Model) Close() { m.closed.Store(true) }

// OnMain runs a function on the main thread. Any thread.
func (m *Model) OnMain(do func()) {
	if !m.closed.Load() {
		m.options.Post(do)
	}
}

// Receive takes a new state. The engine's states come here by themselves, and a
// test may give it one that is made up.
func (m *Model) Receive(state *control.State) {
	before := m.State.Session
	m.State = State{state}
	if m.restarted {
		m.restarted = false
		m.selectSamePlace(before)
		m.Renumbered.emit(struct{}{})
	}
	m.fillNewChannels()
	m.selectAdded(before)
	m.selectImported(before)
	m.selectExisting(before)
	if state.Focus.Serial > m.focusSerial {
		m.focusSerial = state.Focus.Serial
		m.Selected = cmp.Or(state.Focus.Node, m.Selected)
		m.Focused.emit(m.Selected)
	}
	for _, n := range state.Notices {
		if n.Serial > m.noticeSerial {
			m.noticeSerial = n.Serial
			m.Said.emit(Message{n.Text, n.Warning})
		}
	}
	m.Changed.emit(m.State)
}

// ShowPage turns the window to a page.
func (m *Model) ShowPage(page Page) {
	m.Page = page
	m.Changed.emit(m.State)
}

// TogglePage turns to a page or, if that one is showing, back to the mixer.
func (m *Model) TogglePage(page Page) {
	if m.Page == page {
		page = MixerPage
	}
	m.ShowPage(page)
}

// ToggleKeyboard shows or hides the keyboard.
func (m *Model) ToggleKeyboard() {
	m.KeyboardShown = !m.KeyboardShown
	m.Changed.emit(m.State)
}

// Say tells the user something, without a dialog.
func (m *Model) Say(text string) { m.Said.emit(Message{Text: text}) }

// Warn tells the user of an error, without a dialog.
func (m *Model) Warn(err error) { m.Said.emit(Message{Text: err.Error(), Warning: true}) }
