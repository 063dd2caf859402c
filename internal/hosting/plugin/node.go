package plugin

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/hosting/plugin/native"
	"tutti/internal/platform/lockfree"
	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
	"tutti/nodes"
)

const (
	// settleFrames is how much silence a plugin gets, to make up its mind about
	// its latency before the first real block.
	settleFrames = 64
	// A hint that a plugin's state has changed is looked into after this long.
	checkAfter = 700 * time.Millisecond
	// longestThrough bounds the delay of what passes round a source.
	longestThrough = 10 * time.Second
)

// node is a plugin of any format. A mono effect has two instances, one to a side,
// of which the first has the editor and the state. Revision and Warning never wait, and
// all other calls but Process take turns on the main thread.
type node struct {
	kind   *nodes.Type
	bundle native.Bundle
	id     string
	setup  nodes.Setup
	main   native.User // runs calls on the bundle's main thread

	units  []*native.Instance
	theirs []int // for each of the type's parameters, its index in the plugin, or -1
	ours   []int // for each of the plugin's parameters, its index in the type, or -1
	edits  *lockfree.Queue[edit]
	// through delays the chain's own signal, if the plugin does not carry it.
	through *latencycomp.Delay
	// busy is held for a block, or by the main thread while none may run.
	busy atomic.Bool
	audioSide

	// Only the main thread uses these two.
	state   *state    // what the plugin saved last
	checkAt time.Time // when to see whether the state has changed, or zero

	revision atomic.Uint64
	fault    atomic.Pointer[string]
}

// edit is a value that the plugin's editor has set.
type edit struct {
	param int // its index in the type
	level float64
}

type state struct{ data []byte }

func (s *state) WriteTo(w io.Writer) (int64, error) { return bytes.NewReader(s.data).WriteTo(w) }

// Bind returns a type whose nodes load a plugin into the process that makes them.
func Bind(t nodes.Type, b native.Bundle, id string) *nodes.Type {
	t.New = func() nodes.Node { return &node{kind: &t, bundle: b, id: id} }
	return &t
}

func (n *node) Prepare(s nodes.Setup) (err error) {
	n.setup = s
	n.setup.State = nil // The plugin has its own copy once it is open.
	n.main = threadFor(n.bundle).Join()
	n.main.Run(func() {
		err = n.open(s)
		if err != nil {
			n.close()
		}
	})
	return err
}

func (n *node) open(s nodes.Setup) error {
	for len(n.units) == 0 || len(n.units) == 1 && isMono(n.units[0]) {
		unit, err := adapters[n.bundle.Format].Open(n.bundle, n.id, native.Config{Rate: s.Rate, MaxBlock: s.MaxBlock, Offline: s.Offline})
		n.units = append(n.units, unit)
		if err == nil {
			err = unit.Load(s.State)
		}
		if err != nil {
			return err
		}
	}
	first := n.units[0]
	n.match(first.Params)
	n.edits = lockfree.NewQueue[edit](256 + 2*len(n.theirs))
	n.values = s.Values
	n.held = make([]hold, len(n.theirs))
	if isSource(first) || len(first.Audio[native.Out]) == 0 {
		n.through = latencycomp.NewDelay(s.MaxBlock, s.Rate.Frames(dsp.FadeTime))
	}
	for i, theirs := range n.theirs {
		// A state has its program in it, and perhaps changes made since.
		if theirs >= 0 && (s.State == nil || !first.Params[theirs].Program) {
			n.apply(i)
		}
	}
	if err := n.settle(); err != nil {
		return err
	}
	n.main.SetChore(n.serve)
	return nil
}

func isMono(i *native.Instance) bool {
	return !i.Instrument && len(i.Audio[native.In]) == 1 && len(i.Audio[native.Out]) == 1
}

// match pairs the plugin's parameters with the type's by their keys,
// since the plugin may have changed since it was scanned.
func (n *node) match(params []native.Param) {
	index := map[string]int{}
	for i, p := range n.kind.Params {
		index[p.Key] = i + 1 // counted from 1, so that a missing key gives 0
		n.theirs = append(n.theirs, -1)
	}
	for theirs, p := range params {
		ours := cmp.Or(index[p.Key], index[p.Key+"_"]) - 1
		n.ours = append(n.ours, ours)
		if ours >= 0 {
			n.theirs[ours] = theirs
		}
	}
}

// settle activates the plugin. If its latency could not be known otherwise, it
// first runs for a moment, and is then started afresh.
func (n *node) settle() error {
	if n.units[0].ReportsLate || n.bundle.Format != native.LV2 && n.units[0].Changed() {
		if err := n.activate(); err != nil {
			return err
		}
		stopped := nodes.Sync{Rate: n.setup.Rate, Tempo: 120, Metre: nodes.Metre{Count: 4, Unit: 4}}
		for _, unit := range n.units {
			unit.Process(min(settleFrames, n.setup.MaxBlock), &stopped, 0, nil)
			unit.Serve()
		}
		n.steady = settleFrames
	}
	return n.activate()
}

func (n *node) activate() error {
	for _, unit := range n.units {
		unit.Deactivate()
		if unit.Activate() != nil {
			return errors.New("it refused to be activated")
		}
	}
	n.report()
	return nil
}

func (n *node) report() {
	latency := n.units[0].Latency()
	if n.through != nil {
		n.through.Reserve(min(latency, n.setup.Rate.Frames(longestThrough)))
	}
	n.setup.Remote.Send(nodes.LatencyReport(latency))
}

// betweenBlocks does something that no block may overlap. Live, a block may be missed for it.
func (n *node) betweenBlocks(do func() error) {
	if n.fault.Load() != nil {
		return
	}
	for !n.busy.CompareAndSwap(false, true) {
		realtime.Sleep(50 * time.Microsecond)
	}
	if err := do(); err != nil {
		n.fault.Store(new(err.Error() + ", and is bypassed until it is reloaded"))
	} else {
		n.busy.Store(false)
	}
}

// serve does what the plugin has asked of the main thread. It is the node's [native.Chore].
func (n *node) serve() time.Duration {
	needs := n.units[0].Serve()
	if len(n.units) > 1 && n.units[1].Serve().Restart {
		needs.Restart = true
	}
	if needs.Restart {
		n.betweenBlocks(n.activate)
	}
	n.report()
	if needs.Edited {
		n.passOnEdits()
	}
	if needs.MaybeDirty && n.checkAt.IsZero() {
		n.checkAt = time.Now().Add(checkAfter)
	}
	if n.checkAt.IsZero() {
		return 0
	}
	if wait := time.Until(n.checkAt); wait > time.Millisecond {
		return wait
	}
	n.checkAt = time.Time{}
	if n.save() {
		n.revision.Add(1)
		n.copyState()
	}
	return 0
}

func (n *node) passOnEdits() {
	for theirs, ours := range n.ours {
		if level, edited := n.units[0].TakeEdit(theirs); edited && ours >= 0 {
			if slot := n.edits.Back(); slot != nil { // If not, it comes back from the host.
				*slot = edit{ours, level}
				n.edits.Push()
			}
			n.setup.Desk.Set(ours, valueOf(&n.kind.Params[ours], level))
		}
	}
}

// save reports whether the state has changed.
func (n *node) save() bool {
	data := n.units[0].Save()
	changed := data != nil && (n.state == nil || !bytes.Equal(data, n.state.data))
	if changed {
		n.state = &state{data}
	}
	return changed
}

// copyState gives the second instance what the first has got from its editor.
func (n *node) copyState() {
	if len(n.units) > 1 {
		n.betweenBlocks(func() error { return n.units[1].Load(n.state.data) })
	}
}

func (n *node) Revision() uint64 { return n.revision.Load() }

func (n *node) State() (s io.WriterTo) {
	n.main.Run(func() {
		if n.units != nil && n.save() && !n.checkAt.IsZero() {
			n.copyState()
		}
		if n.state != nil {
			s = n.state
		}
	})
	return s
}

func (n *node) Present() (err error) {
	n.main.Run(func() {
		if n.units == nil {
			err = errors.New("it has been closed")
			return
		}
		if n.state == nil {
			n.save() // to tell later whether the editor has changed anything
		}
		err = n.units[0].Show(n.kind.Title)
	})
	return err
}

func (n *node) Warning() string {
	if text := n.fault.Load(); text != nil {
		return *text
	}
	return ""
}

func (n *node) Close() error {
	n.main.Run(n.close)
	return nil
}

func (n *node) close() {
	defer n.main.Leave()
	for _, unit := range n.units {
		unit.Close()
	}
	n.units = nil
}
