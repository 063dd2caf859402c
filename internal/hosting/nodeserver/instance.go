package nodeserver

import (
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/wire"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
)

// How often a node is looked after, by what it needs. Each wake-up costs about as
// much as a block, and there may be a hundred such processes.
const (
	tickEvery  = 11 * time.Millisecond
	meterEvery = 33 * time.Millisecond
	checkEvery = 200 * time.Millisecond
)

// siblings is the instances of a process, by their connections.
type siblings []atomic.Pointer[instance]

// instance is a prepared node, and the host as that node sees it.
type instance struct {
	optional.Set
	kind     *nodes.Type
	node     nodes.Node
	conn     *wire.Conn
	setup    wire.Setup
	memory   *wire.Memory
	peers    atomic.Pointer[[]nodes.Peer]
	siblings siblings
	// restUpdater takes the values of a plugin that no block carries.
	restUpdater nodes.Updater

	// memoryUsers counts the other threads that are using the memory: a node's own may
	// send events at any time, even as it is closed, and the node before it may play it.
	memoryUsers atomic.Int32
	closed      atomic.Bool
	played      chan struct{} // closed when its audio thread has ended
	spares      *lockfree.Queue[*spare]

	// These are for whichever audio thread plays the node: its own, or a sibling's. Each
	// reads the serial first and writes it last, which hands the others over.
	block  nodes.Block
	values nodes.Values
	serial atomic.Uint32
	// These go with the block, and are nil unless the memory has room for SysEx.
	heardSysEx []nodes.SysEx
	saidSysEx  *nodes.SysExBuffer

	control sync.Mutex // held for each control call, since in a render the audio thread makes some too
	ticks   <-chan time.Time
	warned  string // the warning that the host was last sent
}

func (srv *Server) prepare(m wire.Message, reply *wire.Message) (err error) {
	handle := wire.Handle{Files: m.Files}
	defer handle.Close()
	kind := srv.kind
	if m.Params != nil {
		kind = new(*kind)
		kind.Params = m.Params
	}
	if m.Setup == nil || len(m.Values) != len(kind.Params) {
		return errors.New("the values do not fit its parameters")
	}
	s := &instance{
		kind: kind, conn: srv.conn, siblings: srv.siblings, setup: *m.Setup, node: srv.kind.New(), values: m.Values,
		spares: lockfree.NewQueue[*spare](4),
	}
	handle.Name = s.setup.Memory
	s.memory, err = wire.Attach(handle, wire.Shape{Params: len(m.Values), MaxBlock: s.setup.MaxBlock, SysEx: s.setup.SysEx})
	if err != nil {
		return err
	}
	if s.setup.SysEx {
		s.heardSysEx = make([]nodes.SysEx, 0, nodes.MostSysEx)
		s.saidSysEx = nodes.NewSysExBuffer()
	}
	if plugin := optional.Of(s.node).Plugin; plugin != nil {
		plugin.UseParams(kind.Params)
	}
	err = s.node.Prepare(nodes.Setup{
		Rate: s.setup.Rate, MaxBlock: s.setup.MaxBlock, Values: m.Values, Remote: s, Leader: s, Host: srv.Host, Desk: desk{s},
		State: m.Data, Device: s.setup.Device, Offline: s.setup.Offline,
	})
	if err != nil {
		s.close()
		return err
	}
	s.Set = optional.Of(s.node)
	if s.Plugin != nil {
		// A plugin needs no notice of the values in its blocks, so those wait for none of its calls.
		s.restUpdater, s.Updater = s.Updater, nil
	}
	srv.instance = s
	if s.Updater != nil {
		s.Updater.Update(m.Values)
	}
	if s.Warner != nil {
		s.warned = s.Warner.Warning()
	}
	reply.Updates = s.Updater != nil
	reply.Keeps = s.Keeper != nil
	reply.Warning = s.warned
	s.refillSpares()
	s.tick()
	s.ticks = time.Tick(s.period())
	s.played = make(chan struct{})
	srv.siblings[srv.number].Store(s)
	go func() {
		defer close(s.played)
		s.play()
	}()
	return nil
}

// period is 0 for a node that needs nothing, and that ticker never fires.
func (s *instance) period() time.Duration {
	switch {
	case s.setup.Offline:
		return 0
	case s.Ticker != nil:
		return tickEvery
	case s.Meter != nil:
		return meterEvery
	case s.Warner != nil || s.Keeper != nil:
		return checkEvery
	}
	return 0
}

func (s *instance) tick() {
	s.control.Lock()
	defer s.control.Unlock()
	if s.Ticker != nil {
		s.Ticker.Tick()
	}
	if s.Meter != nil {
		s.memory.Reading.Store(math.Float32bits(s.Meter.Reading()))
	}
	if s.Keeper != nil {
		s.memory.Revision.Store(uint32(s.Keeper.Revision()))
	}
	if s.Warner != nil && s.Warner.Warning() != s.warned {
		s.warned = s.Warner.Warning()
		desk{s}.send(wire.Message{Op: wire.Warn, Warning: s.warned})
	}
}

// Send is for any thread.
func (s *instance) Send(e nodes.Event) {
	s.memoryUsers.Add(1)
	if !s.closed.Load() {
		s.memory.Post(e)
	}
	s.memoryUsers.Add(-1)
}

// Lead is for any thread.
func (s *instance) Lead(tempo nodes.Tempo) {
	s.memoryUsers.Add(1)
	if !s.closed.Load() {
		s.memory.Lead.Store(math.Float64bits(float64(tempo)))
	}
	s.memoryUsers.Add(-1)
}

func (s *instance) close() {
	s.closed.Store(true)
	for s.played != nil {
		s.memory.Asked.Ring() // One ring may come just before the thread sleeps.
		select {
		case <-s.played:
			s.played = nil
		case <-time.After(time.Millisecond):
		}
	}
	for s.memoryUsers.Load() > 0 {
		time.Sleep(time.Millisecond)
	}
	if s.Closer != nil {
		_ = s.Closer.Close() // There is nobody left to tell.
	}
	s.memory.Close()
}

type desk struct{ *instance }

func (d desk) send(m wire.Message) {
	d.memoryUsers.Add(1)
	open := !d.closed.Load()
	if open {
		d.memory.Sent.Add(1)
	}
	d.memoryUsers.Add(-1)
	if open {
		_ = d.conn.Send(m)
	}
}

func (d desk) Set(param int, v nodes.Value) {
	d.send(wire.Message{Op: wire.Set, Index: param, Value: v})
}
func (d desk) Press(action int)     { d.send(wire.Message{Op: wire.Press, Index: action}) }
func (d desk) Show(id nodes.PeerID) { d.send(wire.Message{Op: wire.Show, Peer: id}) }

func (d desk) Peers() []nodes.Peer {
	if peers := d.peers.Load(); peers != nil {
		return *peers
	}
	return nil
}
