package mixer

import (
	"bytes"
	"errors"
	"io"
	"os"

	"tutti/engine/session"
	"tutti/internal/platform/safefile"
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
	if s.Keeper != nil {
		s.mixer.Stash[s.id] = s.Keeper.State()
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

// States returns the state of every node that keeps one. Unless fresh, a node
// whose revision is the same is not asked again.
func (m *Mixer) States(fresh bool) map[session.ID]State {
	states := map[session.ID]State{}
	for id, s := range m.slots {
		if s.Keeper == nil {
			continue
		}
		if fresh || s.kept == nil {
			s.kept = &State{s.Keeper.State(), s.kind.StateSuffix}
		}
		states[id] = *s.kept
	}
	return states
}

// Revisions counts the changes to nodes' states. It does not allocate.
func (m *Mixer) Revisions() uint64 {
	for _, s := range m.attended {
		if s.Keeper != nil {
			if revision := s.Keeper.Revision(); revision != s.revision {
				s.revision, s.kept = revision, nil
				m.revisions++
			}
		}
	}
	return m.revisions
}
