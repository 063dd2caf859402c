package plugin

import (
	"errors"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/plugin/native"
	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
	"tutti/nodes"
)

const (
	// settleFrames is how much silence a plugin gets, to make up its mind about
	// its latency before the first real block.
	settleFrames = 64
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
	desk   optional.PluginDesk

	units []*native.Instance
	// through delays the chain's own signal, if the plugin does not carry it.
	through *latencycomp.Delay
	// busy is held for a block, or by the main thread while none may run.
	busy atomic.Bool
	audioSide

	params  *params
	keeper  keeper
	recalls recalls

	fault atomic.Pointer[string]
}

var errClosed = errors.New("it has been closed")

// Bind returns a type whose nodes load a plugin into the process that makes them.
func Bind(t nodes.Type, b native.Bundle, id string) *nodes.Type {
	t.New = func() nodes.Node { return &node{kind: &t, bundle: b, id: id, params: newParams(t.Params, b.Format)} }
	return &t
}

func (n *node) Prepare(s nodes.Setup) (err error) {
	n.desk = optional.PluginDeskOf(s.Desk)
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
	if err := n.makeUnits(s.State); err != nil {
		return err
	}
	if first := n.units[0]; isSource(first) || len(first.Audio[native.Out]) == 0 {
		n.through = latencycomp.NewDelay(s.MaxBlock, s.Rate.Frames(dsp.FadeTime))
	}
	if s.State != nil {
		n.keeper.last = &state{s.State}
	}
	n.missed = make([]nodes.MIDI, 0, mostMissed)
	n.params.start(n.units, n.desk, s)
	if err := n.settle(); err != nil {
		return err
	}
	n.params.describe()
	n.main.SetChore(n.serve)
	return nil
}

func (n *node) makeUnits(state []byte) error {
	s := &n.setup
	for len(n.units) == 0 || len(n.units) == 1 && isMono(n.units[0]) {
		unit, err := adapters[n.bundle.Format].Open(n.bundle, n.id, native.Config{Rate: s.Rate, MaxBlock: s.MaxBlock, Offline: s.Offline})
		n.units = append(n.units, unit)
		if err == nil && state != nil {
			err = unit.Load(state)
		}
		if err != nil {
			return err
		}
		unit.ForgetReload()
	}
	return nil
}

func isMono(i *native.Instance) bool {
	return !i.Instrument && len(i.Audio[native.In]) == 1 && len(i.Audio[native.Out]) == 1
}

// settle activates the plugin. If its latency could not be known otherwise, or if it has
// files to load, it first runs for a moment, and is then started afresh.
func (n *node) settle() error {
	rounds := 0
	if n.params.hasFiles() {
		rounds = 3 // It is told of a file, takes it from its worker, and reports its latency.
	} else if n.units[0].ReportsLate || n.bundle.Format != native.LV2 && n.units[0].Changed() {
		rounds = 1
	}
	if rounds > 0 {
		if err := n.activate(); err != nil {
			return err
		}
	}
	stopped := nodes.Sync{Rate: n.setup.Rate, Tempo: 120, Metre: nodes.Metre{Count: 4, Unit: 4}}
	for range rounds {
		for side, unit := range n.units {
			unit.Process(min(settleFrames, n.setup.MaxBlock), &stopped, n.steady, nil)
			if news := unit.Serve(); side == 0 {
				n.params.hear(news)
			}
		}
		n.steady += settleFrames
	}
	return n.activate()
}

// activate is also when a plugin's buses and parameters may change: CLAP has it say so
// as it is deactivated, and some do as they are activated.
func (n *node) activate() error {
	for _, unit := range n.units {
		unit.Deactivate()
		n.params.rereadIfOutdated(unit)
		if unit.Activate() != nil {
			return errors.New("it refused to be activated")
		}
		n.params.rereadIfOutdated(unit)
	}
	n.report()
	return nil
}

// reload unloads the plugin, and makes it again as it was.
func (n *node) reload() error {
	n.params.takeEdits()
	n.save()
	showing := n.units[0].Showing()
	n.closeUnits()
	if err := n.makeUnits(n.keeper.data()); err != nil {
		n.closeUnits()
		return err
	}
	n.params.resume(n.units)
	if showing {
		_ = n.units[0].Show(n.kind.Title) // It can be opened again by hand, which says what is wrong.
	}
	return n.activate()
}

func (n *node) report() {
	latency := n.units[0].Latency()
	if n.through != nil {
		n.through.Reserve(min(latency, n.setup.Rate.Frames(longestThrough)))
	}
	n.setup.Remote.Send(nodes.LatencyReport(latency))
}

// pause does something that no block may overlap. Live, a block may be missed for it.
func (n *node) pause(do func()) {
	n.betweenBlocks(func() error {
		do()
		return nil
	})
}

// betweenBlocks is pause for something that leaves the plugin unfit to play if it fails.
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
	if n.units == nil {
		return 0
	}
	news := n.units[0].Serve()
	if len(n.units) > 1 && n.units[1].Serve().Restart {
		news.Restart = true
	}
	n.params.hear(news)
	if news.Reload {
		n.betweenBlocks(n.reload)
	} else if news.Restart {
		n.betweenBlocks(n.activate)
	}
	if n.units == nil {
		return 0
	}
	n.report()
	if news.MaybeDirty || len(news.Files) > 0 {
		n.keeper.doubt()
	}
	return n.checkState()
}

// onMain runs a call on the main thread, unless the plugin has been closed.
func (n *node) onMain(call func() error) error {
	err := errClosed
	n.main.Run(func() {
		if n.units != nil {
			err = call()
		}
	})
	return err
}

func (n *node) Present() error {
	return n.onMain(func() error {
		if n.keeper.last == nil {
			n.save() // to tell later whether the editor has changed anything
		}
		return n.units[0].Show(n.kind.Title)
	})
}

func (n *node) Warning() string {
	if text := n.fault.Load(); text != nil {
		return *text
	}
	return n.params.files.warning()
}

func (n *node) Close() error {
	n.main.Run(n.close)
	return nil
}

func (n *node) close() {
	defer n.main.Leave()
	n.closeUnits()
}

func (n *node) closeUnits() {
	for _, unit := range n.units {
		unit.Close()
	}
	n.units = nil
}
