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

// linkTransport is a transport on Link, for a hosted node whose user has turned host
// sync off. It always starts from beat 0.
type linkTransport struct {
	transport *transport.Transport
	link      *clocksync.Link
	settings  transport.Settings
	status    *lockfree.Latest[linkStatus]
	ended     atomic.Bool
}

type linkStatus struct {
	transport.Status
	heard latencycomp.HostTime
}

func newLinkTransport(host nodes.Sync) (*linkTransport, error) {
	host.Beat, host.Position = 0, 0
	o := &linkTransport{transport: transport.New(host), settings: transport.Settings{Tempo: host.Tempo, Metre: host.Metre}, status: lockfree.NewLatest[linkStatus]()}
	var err error
	o.link, err = clocksync.Join(link.Join, transport.Status{}, 0, host.Tempo)
	if err != nil {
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

// replaceSync puts this transport in the place of the host's. A block's host time has the
// presentation latency in it, so what is left to add is the device's and the node's
// own. Audio thread.
func (o *linkTransport) replaceSync(b *nodes.Block, latency nodes.Frames) {
	rate := b.Sync.Rate
	heard := b.HostTime.Add(rate.Duration(b.Device.Output + latency))
	before := o.transport.Status(0)
	if !before.Head.Playing && before.Head.Beat != 0 {
		o.transport.Signal(nodes.Rewind, 0)
	}
	o.transport.Begin(b.Len(), o.settings, o.link.Advise(heard, o.settings.Metre.Bar()))
	moment, _ := o.transport.At(before.Frame)
	b.Sync, b.Now = moment.Sync, moment.Sync
	o.status.Store(linkStatus{o.transport.Status(0), heard.Add(rate.Duration(nodes.Frames(b.Len())))})
}

// SetLink chooses whether to use Link while there is no host.
func (a *App) SetLink(on bool) { a.link.Store(on) }

// SetHostSync chooses between the host's transport and Link, while there is one.
func (a *App) SetHostSync(on bool) { a.hostSync.Store(on) }

// updateSyncSource gives the node a transport of its own, or takes it away. It waits for a
// first block, which brings the rate and the tempo.
func (a *App) updateSyncSource() {
	a.mu.Lock()
	defer a.mu.Unlock()
	t := a.current
	if t == nil || t.alone || t.setup.Offline {
		return
	}
	wanted := !a.hostSync.Load() || !t.setup.Host.ProvidesSync && a.link.Load()
	if host := t.seen.Load().sync; wanted && t.linked.Load() == nil && host.Rate > 0 {
		o, err := newLinkTransport(host)
		t.linked.Store(o)
		if err != nil {
			a.hostSync.Store(true)
			a.link.Store(false)
		}
	} else if !wanted {
		t.dropLinkTransport()
	}
}

func (t *wrapper) dropLinkTransport() {
	if o := t.linked.Swap(nil); o != nil {
		o.ended.Store(true)
	}
}

// Send passes on an event, to whichever transport the node follows. Any thread.
func (t *wrapper) Send(e nodes.Event) {
	latency, isReport := e.Latency()
	if isReport {
		t.latency.Store(int64(latency))
	}
	if o := t.linked.Load(); o != nil && !isReport && e != nodes.ToggleRecord {
		o.transport.Signal(e, 0)
	} else {
		t.setup.Remote.Send(e)
	}
}
