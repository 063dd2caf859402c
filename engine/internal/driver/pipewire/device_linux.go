package pipewire

// #include "client.h"
import "C"

import (
	"cmp"
	"errors"
	"os"
	"runtime/cgo"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/engine/internal/driver/patch"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
)

// nodeName is the name of Tutti's node, and so what its ports begin with, as on JACK.
const nodeName = "tutti"

const (
	defaultBlock = 128
	// The block is that of every program on the card, so Tutti asks for none beyond these.
	leastBlock, mostBlock = 16, 8192
	// settleLimit is how long the graph gets to take on the block and rate that were asked for.
	settleLimit = 250 * time.Millisecond
)

// device is Tutti's node in the graph.
type device struct {
	*patch.Keeper
	server  *server
	self    cgo.Handle
	backend string
	rate    latencycomp.Rate // the graph's, when the device was opened

	cycles    cycles
	latencies latencies
	uses      atomic.Pointer[ports.Uses]

	growing sync.Mutex
	count   [2]atomic.Int32 // of audio ports
	fed     atomic.Int32    // the last input that has a link, counted from 1; any after it are only there to be patched
}

// Open joins the graph, and plays silence until the device is started. It has to run for a
// moment, since only a running graph knows its rate.
func Open(a control.Audio, before backend.Memory) (backend.Device, error) {
	s, err := connect()
	if err != nil {
		return nil, err
	}
	d := &device{server: s, backend: cmp.Or(a.Backend, Name)}
	d.Keeper = patch.NewKeeper(wiring{d})
	d.self = cgo.NewHandle(d)
	d.cycles.cable = midi.NewCable()
	d.uses.Store(&ports.Uses{})
	if err := d.join(a, before); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// List returns the names of the cards.
func List() (inputs, outputs []string, err error) {
	s, err := connect()
	if err != nil {
		return nil, nil, err
	}
	defer s.close()
	cards := s.graph.view().Cards
	return cards[backend.In].Names(), cards[backend.Out].Names(), nil
}

func (d *device) join(a control.Audio, before backend.Memory) error {
	if err := d.Choose(a, before); err != nil {
		return err
	}
	if d.Memory().Cards[backend.Out].ID == "" {
		// Some desktops run PipeWire for video alone, and play through PulseAudio.
		if a.Backend == "" {
			return backend.ErrNoCard
		}
		d.Warn("PipeWire has no sound card: Tutti will play on the first that comes")
	}
	block := blockToAsk(a)
	var joined C.int
	withDict(nodeProperties(block, a.Rate), func(dict *C.tpw_dict) { joined = C.tpw_join(d.server.handle, C.uintptr_t(d.self), dict) })
	if joined == 0 {
		return errors.New("the server would not take Tutti's node")
	}
	if err := d.await(func() bool { return objectID(C.tpw_node_id(d.server.handle)) != noObject }); err != nil {
		return err
	}
	d.server.graph.setOwn(objectID(C.tpw_node_id(d.server.handle)))
	changed := d.followGraph
	d.server.changed.Store(&changed)
	for _, side := range backend.Sides {
		// The virtual MIDI ports are there from the start, so that a user can patch them.
		d.addMIDIPort(side, midi.Virtual)
	}
	d.Tend(time.Now())
	if err := d.settle(block, a.Rate); err != nil {
		return err
	}
	d.followUses()
	d.Keeper.Start(d.followUses)
	return nil
}

// blockToAsk returns 0 where the user leaves the block to PipeWire's own variables.
func blockToAsk(a control.Audio) int {
	if a.Block == 0 && os.Getenv("PIPEWIRE_QUANTUM")+os.Getenv("PIPEWIRE_LATENCY") != "" {
		return 0
	}
	return min(max(cmp.Or(a.Block, defaultBlock), leastBlock), mostBlock)
}

func nodeProperties(block int, rate latencycomp.Rate) properties {
	node := properties{
		"node.name":           nodeName,
		"node.description":    nodeName,
		"media.type":          "Audio",
		"media.category":      "Duplex",
		"media.role":          "DSP",
		"node.always-process": "true",
	}
	// A mere wish would give way to any program that starts during a show, and with the block
	// the round trip would change. What the user forces on the server still wins.
	if block != 0 {
		node["node.force-quantum"] = strconv.Itoa(block)
		node["node.latency"] = strconv.Itoa(block) + "/" + strconv.Itoa(int(cmp.Or(rate, 48000)))
	}
	if rate != 0 {
		node["node.force-rate"] = strconv.Itoa(int(rate))
		node["node.rate"] = "1/" + strconv.Itoa(int(rate))
	}
	return node
}

// await waits for something that the server is about to do.
func (d *device) await(done func() bool) error {
	for start := time.Now(); !done(); time.Sleep(time.Millisecond) {
		if d.server.lost() {
			return errNoServer
		}
		if time.Since(start) > answerLimit {
			return errNoAnswer
		}
	}
	return nil
}

// settle waits until the graph runs as was asked, or plainly will not, and notes its rate.
func (d *device) settle(block int, rate latencycomp.Rate) error {
	// The first cycles may still be those of the clock that a node has before it is linked.
	enough := d.cycles.count.Load() + 3
	if err := d.await(func() bool { return d.cycles.count.Load() >= enough }); err != nil {
		return err
	}
	start := time.Now()
	err := d.await(func() bool {
		blockFits := block == 0 || d.cycles.block() == block
		rateFits := rate == 0 || d.cycles.rate() == rate
		return blockFits && rateFits || time.Since(start) > settleLimit
	})
	d.rate = d.cycles.rate()
	return err
}

// followGraph is called on the library's thread.
func (d *device) followGraph(unlinked *port) {
	if unlinked != nil && unlinked.midi {
		d.cycles.markUnplugged(unlinked.name)
	}
	d.Nudge()
}

// followUses adds the ports that the session names, and passes latency through them.
func (d *device) followUses() {
	uses := d.uses.Load()
	var linked [2][]bool
	for _, side := range backend.Sides {
		d.grow(side, ports.Needed(patch.UsesOf(uses, side)))
		for port := range int(d.count[side].Load()) {
			linked[side] = append(linked[side], len(d.server.graph.linksOf(patch.AudioName(side, port))) > 0)
		}
	}
	fed := len(linked[backend.In])
	for fed > 0 && !linked[backend.In][fed-1] {
		fed--
	}
	d.fed.Store(int32(fed))
	d.passLatency(uses, linked)
}

func (d *device) grow(side backend.Side, count int) {
	d.growing.Lock()
	defer d.growing.Unlock()
	before := int(d.count[side].Load())
	for have := before; have < count; have++ {
		var added C.int
		port := properties{"format.dsp": audioFormat, "port.name": patch.AudioName(side, have)}
		withDict(port, func(dict *C.tpw_dict) { added = C.tpw_add_audio(d.server.handle, C.int(side), dict) })
		if added == 0 {
			return
		}
		d.count[side].Add(1)
	}
	if before < count {
		_ = d.server.sync() // A port can be linked only once the server has named it.
	}
}

// wiring is the graph as the keeper sees it.
type wiring struct{ device *device }

func (w wiring) Look() patch.View                  { return w.device.server.graph.view() }
func (w wiring) Grow(side backend.Side, count int) { w.device.grow(side, count) }

func (w wiring) Connect(l backend.Link) {
	if ends, found := w.device.server.graph.ends(l); found {
		w.device.server.link(ends.from, ends.to)
	}
}

func (d *device) Start(process backend.Callback) error {
	d.cycles.listener.Store(&listener{process: process, rate: d.rate})
	return nil
}

func (d *device) Publish(uses ports.Uses) {
	d.uses.Store(&uses)
	d.Nudge()
}

func (d *device) Info() control.Device {
	cards := d.Memory().Cards
	block := d.cycles.block()
	if block != int(d.latencies.block.Load()) {
		d.Nudge() // Cards state their latency in blocks, and the server does not tell of a new one.
	}
	return control.Device{
		Backend: d.backend, Output: cmp.Or(cards[backend.Out].Name, "PipeWire"), Input: cards[backend.In].Name,
		Inputs: int(d.fed.Load()), Outputs: int(d.count[backend.Out].Load()),
		Rate: d.rate, DeviceRate: d.rate, Block: block, Budget: d.latencies.budget(block),
	}
}

func (d *device) MIDI() midi.System { return midiPorts{d} }
func (d *device) Xruns() int        { return int(d.cycles.xruns.Load()) }
func (d *device) Lost() bool        { return d.server.lost() || d.OutputGone() }
func (d *device) Outdated() bool    { return d.cycles.rate() != d.rate }

// Abandon takes the node out of the graph, where the card would wait for it in every cycle.
func (d *device) Abandon() { d.server.hangUp() }

func (d *device) Close() {
	d.server.markGone() // Nothing is to wait for an answer any more.
	d.Stop()
	d.server.close()
	d.self.Delete()
}

func deviceOf(owner C.uintptr_t) *device {
	d, _ := cgo.Handle(owner).Value().(*device)
	return d
}
