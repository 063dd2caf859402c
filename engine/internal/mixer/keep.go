package mixer

import (
	"bytes"
	"errors"
	"io"
	"os"

	"tutti/engine/session"
	"tutti/internal/safefile"
	"tutti/nodes"
)

const largestState = 1 << 30

// Stash holds the states of nodes that have been closed, by ID. So a loop is
// still there after its looper's removal is undone, or the rate has changed.
type Stash map[session.ID]io.WriterTo

// State is what one node has to save besides its parameters.
type State struct {
	Content io.WriterTo // nil if nothing
	Suffix  string
}

func (s *slot) stash() {
	if s.keeper != nil {
		s.mixer.Stash[s.id] = s.keeper.State()
	}
}

// stateOf returns what a node starts from.
func (m *Mixer) stateOf(n *session.Node) ([]byte, error) {
	if content, stashed := m.Stash[n.ID]; stashed && content != nil {
		var b bytes.Buffer
		_, err := content.WriteTo(&b)
		return b.Bytes(), err
	} else if stashed || n.State == "" {
		return nil, nil
	}
	info, err := os.Stat(n.State)
	if err == nil && (!info.Mode().IsRegular() || info.Size() > largestState) {
		err = errors.New("it is not a regular file of up to 1 GB")
	}
	var data []byte
	if err == nil {
		data, err = os.ReadFile(n.State)
	}
	return data, safefile.Explain("read", n.State, err)
}

// States returns the state of every node that keeps one.
func (m *Mixer) States() map[session.ID]State {
	states := map[session.ID]State{}
	for id, s := range m.slots {
		if s.keeper != nil {
			states[id] = State{s.keeper.State(), s.kind.StateSuffix}
		}
	}
	return states
}

// Revisions counts the changes to nodes' states. It does not allocate.
func (m *Mixer) Revisions() uint64 {
	for _, s := range m.attended {
		if s.keeper != nil {
			if revision := s.keeper.Revision(); revision != s.revision {
				s.revision = revision
				m.revisions++
			}
		}
	}
	return m.revisions
}

// Act presses a node's button, at one of the engine's frames.
func (m *Mixer) Act(id session.ID, action int, at nodes.Frames) {
	if actor, ok := m.slots[id].node.(nodes.Actor); ok {
		actor.Act(action, at+m.slots[id].setting.travel)
	}
}

// View returns a node's picture of itself.
func (m *Mixer) View(id session.ID) nodes.View {
	if s := m.slots[id]; s != nil {
		if viewer, ok := s.node.(nodes.Viewer); ok {
			return viewer.View()
		}
	}
	return nodes.View{}
}
