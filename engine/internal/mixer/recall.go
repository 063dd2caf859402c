package mixer

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"tutti/engine/internal/jobs"
	"tutti/engine/session"
	"tutti/internal/hosting/optional"
	"tutti/nodes"
)

// Giving a playing plugin a preset or a state, and taking that back.

const (
	// mostEarlierStates is how many recalls of one node can be undone with their states.
	mostEarlierStates = 64
	// hurriedFor is how long a scene's command waits for a plugin. The same client's faders
	// wait behind it.
	hurriedFor = 200 * time.Millisecond
)

// recalls is what a slot remembers of its plugin's. It belongs to the control goroutine.
type recalls struct {
	present *session.Recall
	newest  session.ID
	// holding counts the recalls under way that the node's values have to wait for.
	holding int
	// earlier has the state that the plugin had when each recall was left, by its serial.
	// Undo and redo go back to that. Only the jobs of the state lane use it.
	earlier map[session.ID][]byte
}

func serialOf(r *session.Recall) session.ID {
	if r == nil {
		return 0
	}
	return r.Serial
}

func newRecalls(n *session.Node) recalls {
	return recalls{present: n.Sound.Recall, newest: serialOf(n.Sound.Recall), earlier: map[session.ID][]byte{}}
}

// followRecall sets a job to work if the node has another recall. It comes before the slot takes
// the node's values. Those wait for a change of program, which would override them.
func (s *slot) followRecall(n *session.Node) {
	rs, wanted := &s.recalls, n.Sound.Recall
	if wanted == rs.present || s.Plugin == nil || !s.isPlugin() {
		return
	}
	left, isNew := serialOf(rs.present), serialOf(wanted) > rs.newest
	rs.present = wanted
	rs.newest = max(rs.newest, serialOf(wanted))
	holds := optional.ChangesProgram(n.Kind.Params, s.config.Values, n.Values)
	if holds {
		rs.holding++
	}
	loop, place := s.mixer.Loop, s.mixer.session.Place(n.ID)
	answer := recallAnswer{jobs.NewTask(place+": loading a preset or a state", Limits.Load), time.Now().Add(Limits.Load)}
	if isNew && wanted.Hurried && !s.mixer.Offline {
		answer.until = time.Now().Add(hurriedFor)
	}
	awaited := loop.Expect(answer)
	var err error
	s.stateLane.Go(func() {
		err = optional.Guard(s.kind.Name, func() error { return s.recall(n, left, isNew) })
	}, func() {
		if holds {
			s.releaseValues()
		}
		s.keptIsFresh = false
		if err != nil {
			err = fmt.Errorf("%s: %w", place, err)
		}
		unheard := err
		if awaited && time.Now().Before(answer.until) {
			unheard = nil
		}
		s.mixer.Nodes.Recalled(unheard)
		answer.task.End(err)
	})
}

// recallAnswer is the outcome of a recall, for a command that may go on without it.
type recallAnswer struct {
	task  *jobs.Task
	until time.Time
}

func (a recallAnswer) Err() error {
	_, err := a.task.WaitUntil(a.until)
	if _, overdue := errors.AsType[jobs.Overdue](err); overdue && !a.task.Late() {
		return nil
	}
	return err
}

// recall is part of a job. One that is not new is reached by undo or redo.
func (s *slot) recall(n *session.Node, left session.ID, isNew bool) (err error) {
	earlier, wanted := s.recalls.earlier, n.Sound.Recall
	r := optional.Recall{Values: n.Values, Held: slices.Repeat([]bool{true}, len(n.Values))}
	if isNew {
		r.Preset = wanted.Source
		if wanted.Held != nil {
			r.Held = wanted.Held
		}
		if wanted.State != nil {
			r.State, err = wanted.State.Data()
		}
	} else {
		r.State = earlier[serialOf(wanted)]
	}
	before, failure := s.Plugin.Recall(r)
	if before != nil {
		earlier[left] = before
	}
	if len(earlier) > mostEarlierStates {
		delete(earlier, slices.Min(slices.Collect(maps.Keys(earlier))))
	}
	return errors.Join(err, failure)
}

func (s *slot) releaseValues() {
	s.recalls.holding--
	if s.recalls.holding == 0 && !s.closed {
		s.announceLater(s.config.Values, nil)
		s.sendValues(s.config.Values)
	}
}

// plugin returns the slot of a plugin that can be called.
func (ns *Nodes) plugin(id session.ID) (*slot, error) {
	s, err := ns.playing(id)
	if err == nil && (s.Plugin == nil || !s.isPlugin()) {
		err = errors.New("that is no plugin that is playing")
	}
	return s, err
}

// Spell asks a plugin for its own texts for some of its values. They are there when the command
// at hand is answered.
func (ns *Nodes) Spell(id session.ID, params []int, into *[]string) error {
	s, err := ns.plugin(id)
	if err != nil {
		return err
	}
	values := s.config.Values
	s.call("writing its values", func() (err error) {
		*into, err = s.Plugin.Spell(params, values)
		return err
	}, nil)
	return nil
}

// Parse has a plugin read a text as a value, and then calls done. The answer to the command at
// hand is what that returns.
func (ns *Nodes) Parse(id session.ID, param int, text string, done func(nodes.Value, error) error) {
	s, err := ns.plugin(id)
	task := jobs.NewTask("reading a value", Limits.Answer)
	ns.mixer.Loop.Expect(task)
	if err != nil {
		task.End(done(nodes.Value{}, err))
		return
	}
	var v nodes.Value
	s.callLane.Go(func() { v, err = s.Plugin.Parse(param, text) }, func() { task.End(done(v, err)) })
}
