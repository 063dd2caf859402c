package backend

import (
	"fmt"
	"sync"

	"tutti/engine/control"
)

// Tracker is what a [Device] also is if it follows its cards. Its methods never wait.
type Tracker interface {
	// Memory returns what a successor needs in order to carry on in the same way.
	Memory() Memory
	// News returns what the user has yet to be told. With none, it does not allocate.
	News() []control.Notice
	// Outdated reports whether the device is still there, but has to be opened afresh, as
	// when the server has changed its rate.
	Outdated() bool
	// Abandon is for a device whose callback hangs, so that it cannot be closed. It takes the
	// device out of other programs' way, where that can be done.
	Abandon()
}

// Memory outlasts an open device. Its zero value is a fresh start.
type Memory struct {
	// Cards are those that were in use, by [Side]. Sound returns to them and to no other.
	Cards [2]Card
	// Made are the connections that the user has added, and Cut those of Tutti's own
	// that the user has removed.
	Made, Cut []Link
}

// Link is a connection between a port of Tutti's, such as "out_1", and another program's or a
// card's. Both go by name, since a server's numbers change with each replug.
type Link struct{ Own, Peer string }

// Mailbox holds a device's news. Any goroutine but the audio thread.
type Mailbox struct {
	mu      sync.Mutex
	notices []control.Notice
}

// Inform adds a plain notice.
func (m *Mailbox) Inform(format string, args ...any) {
	m.add(control.Notice{Text: fmt.Sprintf(format, args...)})
}

// Warn adds a warning.
func (m *Mailbox) Warn(format string, args ...any) {
	m.add(control.Notice{Text: fmt.Sprintf(format, args...), Warning: true})
}

// InputGone warns that the inputs are silent.
func (m *Mailbox) InputGone(card Card) {
	m.Warn("the audio input is gone (%s): it is silent until it returns", card.Name)
}

func (m *Mailbox) add(notice control.Notice) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.notices = append(m.notices, notice)
}

// News empties the mailbox.
func (m *Mailbox) News() []control.Notice {
	m.mu.Lock()
	defer m.mu.Unlock()
	news := m.notices
	m.notices = nil
	return news
}
