package ui

import (
	"errors"
	"sync"

	"tutti/engine/control"
	"tutti/engine/session"
)

// link sends commands in order, without ever making the window wait.
type link struct {
	client *control.Client
	refuse func(error)

	mu      sync.Mutex
	waiting []session.Command
	sending bool
}

// send queues a command. Of a drag that outruns the engine, only the newest
// value of each control waits.
func (l *link) send(cmd session.Command) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i, old := range l.waiting {
		if cmd.Gesture != 0 && cmd.Verb == "set" && old.Gesture == cmd.Gesture && old.Subject == cmd.Subject && old.Arg(0) == cmd.Arg(0) {
			l.waiting[i] = cmd
			return
		}
	}
	if l.waiting = append(l.waiting, cmd); !l.sending {
		l.sending = true
		go l.flush()
	}
}

func (l *link) flush() {
	for {
		l.mu.Lock()
		if l.sending = len(l.waiting) > 0; !l.sending {
			l.mu.Unlock()
			return
		}
		cmd := l.waiting[0]
		l.waiting = l.waiting[1:]
		l.mu.Unlock()
		if _, err := l.client.Do(control.Request{Command: &cmd}); err != nil && !errors.Is(err, control.ErrGone) {
			l.refuse(err)
		}
	}
}

// request runs a command on a connection of its own, and waits. Any thread.
func request[T any](w *window, cmd session.Command) (result T, err error) {
	client, err := control.Dial(w.options.Socket)
	if err != nil {
		return result, err
	}
	defer func() { _ = client.Close() }()
	return control.Ask[T](client, control.Request{Command: &cmd})
}

// ask is for a command that has a result or may take long. It calls back on the
// main thread.
func ask[T any](w *window, cmd session.Command, done func(T, error)) {
	go func() {
		result, err := request[T](w, cmd)
		w.onMain(func() { done(result, err) })
	}()
}

// nothing is the result of a command that has none.
type nothing = struct{}

func command(verb string, subject session.ID, args ...string) session.Command {
	return session.Command{Verb: verb, Subject: subject, Args: args}
}

// inbox keeps one update in flight to the main thread, since Fyne's own queue
// has no bound.
type inbox struct {
	mu     sync.Mutex
	state  *control.State
	pulses []*control.Pulse
	posted bool
}

// mostPulses are kept while the window is stalled, so that no clip is missed.
const mostPulses = 300

func (b *inbox) put(state *control.State, pulse *control.Pulse) (post bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if state != nil {
		b.state = state
	} else {
		b.pulses = append(b.pulses[max(0, len(b.pulses)-mostPulses):], pulse)
	}
	post, b.posted = !b.posted, true
	return post
}

func (b *inbox) take() (state *control.State, pulses []*control.Pulse) {
	b.mu.Lock()
	defer b.mu.Unlock()
	state, pulses = b.state, b.pulses
	b.state, b.pulses, b.posted = nil, nil, false
	return state, pulses
}
