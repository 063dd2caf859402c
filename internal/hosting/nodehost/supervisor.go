package nodehost

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/wire"
	"tutti/nodes"
)

// A node that has been restarted this often, this lately, stays off.
const (
	mostRestarts  = 3
	restartWindow = 10 * time.Second
)

const (
	flagFor   = 10 * time.Second       // how long a node is flagged after a restart
	saveEvery = 200 * time.Millisecond // how often a state that keeps changing is fetched
)

// failure is what the user is told of a program that has failed.
type failure struct {
	text  string
	since time.Time
	lasts bool // the node stays off, so the text does not expire
}

// supervisor restarts a node's program when that fails. Live it is a goroutine; in a
// render, Process does the restarting.
type supervisor struct {
	wake        chan struct{}
	closed      atomic.Bool
	supervising sync.WaitGroup
	restarts    []time.Time
	saveAskedAt time.Time // when Tick last asked for a save; only Tick uses it
}

func (n *node) supervise() {
	for {
		inst := n.instance.Load()
		if inst == nil || n.closed.Load() {
			return
		}
		select {
		case <-inst.gone:
		case <-n.wake:
		}
		if inst.failed() {
			n.restart()
		} else if inst.keeps && !n.closed.Load() {
			n.saveInBackground(inst)
		}
	}
}

func (n *node) wakeSupervisor() {
	select {
	case n.wake <- struct{}{}:
	default:
	}
}

// Tick passes on what the audio thread has noted, since that can wake nobody.
func (n *node) Tick() {
	inst := n.instance.Load()
	if inst == nil {
		return
	}
	if n.setup.Offline {
		n.awaitMessages(inst)
	}
	unsaved := inst.keeps && n.savedRevision.Load() != n.revision.Load()
	if inst.cause.Load() != nil {
		n.wakeSupervisor()
	} else if unsaved && time.Since(n.saveAskedAt) > saveEvery {
		n.saveAskedAt = time.Now()
		n.wakeSupervisor()
	}
	if n.kind.Format == AppFormat {
		inst.sendPeers(n.setup.Desk.Peers())
	}
}

// sendPeers tells an app of the host's nodes when they have changed, which the desk
// shows by returning another slice.
func (inst *instance) sendPeers(peers []nodes.Peer) {
	if len(peers) == len(inst.peers) && (len(peers) == 0 || &peers[0] == &inst.peers[0]) {
		return
	}
	inst.peers = peers
	inst.send(wire.Message{Op: wire.Peers, Peers: peers})
}

// detach takes the instance from the node, and returns it once its memory is unmapped.
func (n *node) detach() *instance {
	inst := n.instance.Swap(nil)
	if inst == nil {
		return nil
	}
	inst.listen(nil)
	for n.inAudio.Load() {
		time.Sleep(100 * time.Microsecond)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	inst.memory.Close()
	return inst
}

// restart ends a program that has failed, and reports whether another runs.
func (n *node) restart() bool {
	inst := n.detach()
	if inst == nil {
		return false
	}
	if inst.isGone() {
		inst.cause.Store(&crashed)
	}
	if inst.left.Load() {
		inst.end(time.Second)
		n.giveUp("its program has quit: start that again, or reload the node")
		return false
	}
	cause := *inst.cause.Load()
	text := cause + ", and was restarted"
	if inst.group != nil {
		text = "it or a plugin that shared its process failed, and it was restarted in one of its own"
	}
	n.failure.Store(&failure{text: text, since: time.Now()})
	inst.end(0)
	inst.awaitLastSave()
	for !n.closed.Load() {
		n.restarts = slices.DeleteFunc(n.restarts, func(at time.Time) bool { return time.Since(at) > restartWindow })
		if len(n.restarts) >= mostRestarts {
			n.giveUp(fmt.Sprintf("%s, after %d restarts in %v: it stays off until it is reloaded", cause, mostRestarts, restartWindow))
			return false
		}
		began := time.Now()
		err := n.start(n.origin.acquire)
		n.restarts = append(n.restarts, time.Now())
		if err == nil {
			return true
		}
		cause = err.Error()
		if time.Since(began) > restartWindow/mostRestarts {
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

// refused lets go of a program that has not prepared, and returns the reason in a musician's words.
func (n *node) refused(p *program, reply wire.Message, err error) error {
	p.listen(nil)
	if reply.Error != "" {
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
	n.preparing.Lock()
	defer n.preparing.Unlock()
	inst := n.instance.Load()
	if n.setup.Offline || inst != nil && !inst.launched {
		n.retire()
	} else {
		go n.retire()
	}
	return nil
}

func (n *node) retire() {
	n.supervising.Wait()
	inst := n.detach()
	switch {
	case inst == nil:
	case inst.failed():
		inst.end(0)
	default:
		inst.send(wire.Message{Op: wire.Release})
		n.origin.release(inst.program)
	}
}
