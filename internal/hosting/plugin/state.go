package plugin

import (
	"bytes"
	"io"
	"sync/atomic"
	"time"
)

// checkAfter is how long a hint that a plugin's state has changed waits to be looked into, so
// that a run of changes costs one save. With the host's own delays, a crash loses under a second.
const checkAfter = 300 * time.Millisecond

// keeper is what a node knows of its plugin's state. Only the revision is for any thread but
// the main one.
type keeper struct {
	last     *state    // what the plugin saved last, or was made from
	checkAt  time.Time // when to see whether the state has changed, or zero
	revision atomic.Uint64
}

type state struct{ data []byte }

func (s *state) WriteTo(w io.Writer) (int64, error) { return bytes.NewReader(s.data).WriteTo(w) }

func (k *keeper) data() []byte {
	if k.last == nil {
		return nil
	}
	return k.last.data
}

// doubt notes that the state may have changed.
func (k *keeper) doubt() {
	if k.checkAt.IsZero() {
		k.checkAt = time.Now().Add(checkAfter)
	}
}

// checkState looks into a doubt that is due. It returns how soon it has to be called again,
// or 0 if it can wait.
func (n *node) checkState() time.Duration {
	k := &n.keeper
	if k.checkAt.IsZero() {
		return 0
	}
	if wait := time.Until(k.checkAt); wait > time.Millisecond {
		return wait
	}
	k.checkAt = time.Time{}
	if n.save() {
		k.revision.Add(1)
		n.copyState()
	}
	return 0
}

// save reports whether the state has changed.
func (n *node) save() bool {
	data := n.units[0].Save()
	changed := data != nil && !bytes.Equal(data, n.keeper.data())
	if changed {
		n.keeper.last = &state{data}
	}
	return changed
}

// copyState gives the second instance what the first has got from its editor.
func (n *node) copyState() {
	if len(n.units) < 2 || bytes.Equal(n.units[1].Save(), n.keeper.data()) {
		return
	}
	n.betweenBlocks(func() error { return n.units[1].Load(n.keeper.data()) })
}

func (n *node) Revision() uint64 { return n.keeper.revision.Load() }

func (n *node) State() (s io.WriterTo) {
	n.main.Run(func() {
		if n.units != nil {
			n.finishDeferred()
		}
		if n.units != nil && n.save() && !n.keeper.checkAt.IsZero() {
			n.copyState()
		}
		if n.keeper.last != nil {
			s = n.keeper.last
		}
	})
	return s
}
