package nodehost

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/wire"
)

// A node that has been restarted this often, this lately, stays off.
const (
	mostRestarts  = 3
	restartWindow = 10 * time.Second
)

const (
	flagFor   = 10 * time.Second // after a restart
	saveEvery = 200 * time.Millisecond
)

// trouble is what the user is told of a failure.
type failure struct {
	text  string
	since time.Time
	lasts bool
}

// watch is the state of a node's supervisor: a goroutine, or in a render the one
// thread that there is.
type supervisor struct {
	wake     chan struct{}
	closed   atomic.Bool
	watching sync.WaitGroup
	restarts []time.Time
	poked    time.Time // for a save; control thread
}

func (n *node) supervise() {
	n.wake = make(chan struct{}, 1)
	if n.setup.Offline {
		return
	}
	n.watching.Go(func() {
		for l := n.instance.Load(); l != nil && !n.closed.Load(); l = n.instance.Load() {
			select {
			case <-l.gone:
			case <-n.wake:
			}
			if l.failed() {
				n.restart()
			} else if !n.closed.Load() {
				n.save()
			}
		}
	})
}

func (n *node) wakeSupervisor() {
	select {
	case n.wake <- struct{}{}:
	default:
	}
}

// Tick passes on what the audio thread has noted, since that can wake nobody.
func (n *node) Tick() {
	l := n.instance.Load()
	if l == nil {
		return
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if l.cause.Load() != nil {
		n.wakeSupervisor()
	} else if n.saved != n.revision.Load() && time.Since(n.poked) > saveEvery {
		n.poked = time.Now()
		n.wakeSupervisor()
	}
	if n.kind.Format != AppFormat {
		return
	}
	if peers := n.setup.Desk.Peers(); len(peers) != len(n.peers) || len(peers) > 0 && &peers[0] != &n.peers[0] {
		n.peers = peers
		l.send(wire.Message{Op: wire.Peers, Peers: peers})
	}
}

// detach returns the program, once nothing uses its memory any more.
func (n *node) detach() *instance {
	l := n.instance.Swap(nil)
	if l == nil {
		return nil
	}
	for l.hear(nil); n.inAudio.Load(); {
		time.Sleep(100 * time.Microsecond)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	l.memory.Close()
	return l
}

// restart ends a program that has failed, and reports whether another runs.
func (n *node) restart() bool {
	l := n.detach()
	if l == nil {
		return false
	}
	if l.isGone() {
		l.cause.Store(&crashed)
	}
	if l.left.Load() {
		l.end(time.Second)
		n.giveUp("its program has quit: start that again, or reload the node")
		return false
	}
	cause := *l.cause.Load()
	text := cause + ", and was restarted"
	if l.group != nil {
		text = "it or a plugin that shared its process failed, and it was restarted in one of its own"
	}
	n.failure.Store(&failure{text: text, since: time.Now()})
	l.end(0)
	for !n.closed.Load() {
		n.restarts = slices.DeleteFunc(n.restarts, func(at time.Time) bool { return time.Since(at) > restartWindow })
		if len(n.restarts) >= mostRestarts {
			n.giveUp(fmt.Sprintf("%s, after %d restarts in %v: it stays off until it is reloaded", cause, mostRestarts, restartWindow))
			return false
		}
		began := time.Now()
		err := n.start(n.origin.acquire)
		if n.restarts = append(n.restarts, time.Now()); err == nil {
			return true
		}
		if cause = err.Error(); time.Since(began) > restartWindow/mostRestarts {
			n.giveUp(cause + ": it stays off until it is reloaded")
			return false
		}
	}
	return false
}

func (n *node) giveUp(text string) {
	n.failure.Store(&failure{text: text, lasts: true})
	n.origin.abandon()
}

// refused lets go of a program that has not prepared, and words why.
func (n *node) refused(p *program, reply wire.Message, err error) error {
	if p.hear(nil); reply.Error != "" {
		n.origin.release(p)
		return err
	}
	if how := p.end(100 * time.Millisecond); errors.Is(err, errGone) && how != "" {
		return fmt.Errorf("it crashed while it was loading (%s)", how)
	}
	return fmt.Errorf("%w while it was loading", err)
}

// Close gives an app back before it returns, so that it is there for the next
// node. A child ends in its own time.
func (n *node) Close() error {
	n.closed.Store(true)
	n.wakeSupervisor()
	retire := func() {
		n.watching.Wait()
		if l := n.detach(); l != nil && l.failed() {
			l.end(0)
		} else if l != nil {
			l.send(wire.Message{Op: wire.Release})
			n.origin.release(l.program)
		}
	}
	if l := n.instance.Load(); n.setup.Offline || l != nil && !l.launched {
		retire()
	} else {
		go retire()
	}
	return nil
}
