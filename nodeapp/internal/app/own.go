package app

import (
	"sync/atomic"
	"time"

	"tutti/internal/platform/lockfree"
	"tutti/internal/timing/clocksync"
	"tutti/internal/timing/link"
	"tutti/internal/timing/transport"
	"tutti/latencycomp"
	"tutti/nodes"
)

const tendEvery = 11 * time.Millisecond

// own is a transport on Link, for a hosted node whose user has turned host sync
// off. It has no other start than the beginning.
type own struct {
	transport *transport.Transport
	link      *clocksync.Link
	settings  transport.Settings
	status    *lockfree.Latest[ownStatus]
	ended     atomic.Bool
}

type ownStatus struct {
	transport.Status
	heard latencycomp.HostTime
}

func newOwn(host nodes.Sync) (*own, error) {
	host.Beat, host.Position = 0, 0
	o := &own{transport: transport.New(host), settings: transport.Settings{Tempo: host.Tempo, Metre: host.Metre}, status: lockfree.NewLatest[ownStatus]()}
	var err error
	if o.link, err = clocksync.Join(link.Join, transport.Status{}, 0, host.Tempo); err != nil {
		return nil, err
	}
	o.link.SetStartStopSync(true)
	go func() {
		defer o.link.Close()
		for tempo := host.Tempo; !o.ended.Load(); time.Sleep(tendEvery) {
			if s := o.status.Load(); s.heard != 0 {
				tempo = o.link.Tend(s.Status, s.heard, tempo)
			}
		}
	}()
	return o, nil
}

// lead puts this transport in the place of the host's. A block's host time has the
// presentation latency in it, so what is left to add is the device's and the node's
// own. Audio thread.
func (o *own) lead(b *nodes.Block, latency nodes.Frames) {
	rate := b.Sync.Rate
	heard := b.HostTime.Add(rate.Duration(b.Device.Output + latency))
	before := o.transport.Status(0)
	if !before.Head.Playing && before.Head.Beat != 0 {
		o.transport.Signal(nodes.Rewind, 0)
	}
	o.transport.Begin(b.Len(), o.settings, o.link.Advise(heard, o.settings.Metre.Bar()))
	moment, _ := o.transport.At(before.Frame)
	b.Sync, b.Now = moment.Sync, moment.Sync
	o.status.Store(ownStatus{o.transport.Status(0), heard.Add(rate.Duration(nodes.Frames(b.Len())))})
}

// SetLink chooses whether to use Link while there is no host.
func (a *App) SetLink(on bool) { a.link.Store(on) }

// SetHostSync chooses between the host's transport and Link, while there is one.
func (a *App) SetHostSync(on bool) { a.hostSync.Store(on) }

// tendSync gives the node a transport of its own, or takes it away. It waits for a
// first block, which brings the rate and the tempo.
func (a *App) tendSync() {
	a.mu.Lock()
	defer a.mu.Unlock()
	t := a.tap
	if t == nil || t.alone || t.setup.Offline {
		return
	}
	wanted := !a.hostSync.Load() || !t.setup.Host.ProvidesSync && a.link.Load()
	if host := t.seen.Load().sync; wanted && t.own.Load() == nil && host.Rate > 0 {
		o, err := newOwn(host)
		if t.own.Store(o); err != nil {
			a.hostSync.Store(true)
			a.link.Store(false)
		}
	} else if !wanted {
		t.dropOwn()
	}
}

func (t *tap) dropOwn() {
	if o := t.own.Swap(nil); o != nil {
		o.ended.Store(true)
	}
}

// Send passes on an event, to whichever transport the node follows. Any thread.
func (t *tap) Send(e nodes.Event) {
	latency, isReport := e.Latency()
	if isReport {
		t.latency.Store(int64(latency))
	}
	if o := t.own.Load(); o != nil && !isReport && e != nodes.ToggleRecord {
		o.transport.Signal(e, 0)
	} else {
		t.setup.Remote.Send(e)
	}
}
