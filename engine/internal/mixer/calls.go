package mixer

import (
	"errors"
	"fmt"

	"tutti/engine/internal/jobs"
	"tutti/engine/session"
	"tutti/internal/hosting/optional"
	"tutti/nodes"
)

// How the control side calls a node without ever waiting for it.
//
// A built-in node is quick, so it is called directly, unless a job is asking for its state.
// A foreign node, which is a plugin or runs in another process, is called only by jobs. It
// has a second lane for its state, so that a slow save holds up no knob or button.

// pollable reports whether Tick, Revision, Reading and Warning may be called now. A foreign
// node answers those at any time.
func (s *slot) pollable() bool { return s.foreign || !s.callLane.Busy() }

// call has the node do something, and then runs done, which may be nil, on the control
// goroutine. The answer to the command at hand waits for that.
func (s *slot) call(what string, do func() error, done func()) {
	task := jobs.NewTask(fmt.Sprintf("%s: %s", s.made.Type, what), Limits.Answer)
	s.mixer.Loop.Expect(task)
	var err error
	work := func() { err = optional.Guard(s.kind.Name, do) }
	finish := func() {
		if done != nil {
			done()
		}
		task.End(err)
	}
	switch {
	case s.atHand():
		work()
		finish()
	case s.callLane.Stuck(Limits.Answer):
		task.End(fmt.Errorf("%s: %s", s.made.Type, notAnswering))
	default:
		s.callLane.Go(work, finish)
	}
}

// atHand reports whether the control goroutine may call the node itself.
func (s *slot) atHand() bool { return !s.foreign && !s.callLane.Busy() }

// update takes up new settings. The values get into the slot's setting only once the node
// has been told of them, since it may need memory for them or have another latency.
func (s *slot) update(n *session.Node) {
	values, changed := n.Values, !n.Values.Same(s.config.Values)
	s.followRecall(n)
	s.config = n
	s.setting.bypass = n.Bypass
	s.silenced.Store(n.Bypass)
	switch {
	case !changed || s.recalls.holding > 0:
	case s.Updater == nil:
		s.setting.values = values
	case s.atHand():
		s.announce(values)
		s.setting.values = values
	case s.isPlugin():
		// A plugin learns of values from its blocks, and reports its latency afterwards.
		s.setting.values = values
		s.announceLater(values, nil)
	default:
		s.announceLater(values, func() { s.sendValues(values) })
	}
}

func (s *slot) isPlugin() bool { return s.kind.Format != "" && s.kind.Format != "App" }

// announceLater leaves it to a job, which does nothing if newer values have come meanwhile.
func (s *slot) announceLater(values nodes.Values, then func()) {
	serial, announced := s.announcements.Add(1), false
	s.call("taking new values", func() error {
		announced = s.announcements.Load() == serial
		if announced {
			s.announce(values)
		}
		return nil
	}, func() {
		if announced && then != nil {
			then()
		}
	})
}

func (s *slot) announce(values nodes.Values) {
	err := optional.Guard(s.kind.Name, func() error {
		s.Updater.Update(values)
		return nil
	})
	if err != nil {
		s.failure.Store(&crashed)
	}
}

// sendValues is for values that come after the rest of their edit.
func (s *slot) sendValues(values nodes.Values) {
	if s.mixer.Nodes.slots[s.id] != s {
		return
	}
	s.setting.values = values
	s.mixer.Updates.send(s.mixer.strips[s.mixer.session.Channel(s.id).ID])
}

// Close sets a job to release the node, after all other calls.
func (s *slot) Close() error {
	if s.Closer != nil && !s.closed && !s.hung {
		s.stateLane.Go(s.releaser(), nil)
	}
	return nil
}

// releaser returns the part of a job that closes the node.
func (s *slot) releaser() func() {
	s.closed = true
	otherCalls := s.callLane.Drained()
	return func() {
		<-otherCalls
		if s.Closer != nil {
			_ = optional.Guard(s.kind.Name, s.Closer.Close) // Its state has been taken, so nothing is lost.
		}
	}
}

// playing returns the slot of a node that can be called.
func (ns *Nodes) playing(id session.ID) (*slot, error) {
	if l := ns.loads[id]; l != nil {
		return nil, fmt.Errorf("%s is still loading", l.place)
	}
	if s := ns.slots[id]; s != nil {
		return s, nil
	}
	return nil, errors.New("that is not a node")
}

// Act presses a node's button, at one of the engine's frames.
func (ns *Nodes) Act(id session.ID, action int, at nodes.Frames) error {
	s, err := ns.playing(id)
	if err != nil || s.Actor == nil {
		return err
	}
	at += s.setting.travel
	s.call("taking a press of a button", func() error {
		s.Actor.Act(action, at)
		return nil
	}, nil)
	return nil
}

// View asks for a node's picture of itself. It is there when the command at hand is answered.
func (ns *Nodes) View(id session.ID, into *nodes.View) {
	if s := ns.slots[id]; s != nil && s.Viewer != nil {
		s.call("drawing", func() error {
			*into = s.Viewer.View()
			return nil
		}, nil)
	}
}

// Present opens a node's own window. If that fails later, failed is told why.
func (ns *Nodes) Present(id session.ID, failed func(error)) error {
	if l := ns.loads[id]; l != nil {
		return fmt.Errorf("%s is still loading", l.place)
	}
	s := ns.slots[id]
	if s == nil || s.Presenter == nil || !s.kind.Window {
		return errors.New("that has no window of its own")
	}
	var err error
	s.call("opening its window", func() error {
		err = optional.Guard(s.kind.Name, s.Presenter.Present)
		return err
	}, func() {
		if err != nil && failed != nil {
			failed(err)
		}
	})
	return nil
}
