package app

import (
	"errors"
	"slices"
	"sync/atomic"

	"tutti/internal/hosting/nodeserver"
	"tutti/internal/hosting/optional"
	"tutti/internal/platform/lockfree"
	"tutti/latencycomp"
	"tutti/nodes"
)

// wrapper stands between the node and whichever engine hosts it, and keeps the app
// informed.
type wrapper struct {
	app   *App
	node  nodes.Node
	inner optional.Set
	setup nodes.Setup
	alone bool
	seen  *lockfree.Latest[moment]

	linked  atomic.Pointer[linkTransport] // nil while the node follows its host
	latency atomic.Int64
}

// moment is the transport in the last block, and when that will be heard.
type moment struct {
	sync  nodes.Sync
	heard latencycomp.HostTime
}

func (t *wrapper) Unwrap() nodes.Node { return t.node }

func (t *wrapper) Prepare(s nodes.Setup) error {
	a := t.app
	var carried nodes.Values
	a.locked(func() {
		atDefaults := s.State == nil && slices.Equal(s.Values, a.kind.Defaults())
		t.alone = a.host == nil
		if atDefaults && (t.alone || a.fromAlone) {
			carried, s.State = a.values, a.state
		}
	})
	t.setup = s
	t.inner = optional.Of(t.node)
	t.seen = lockfree.NewLatest[moment]()
	s.Remote = t
	if err := t.node.Prepare(s); err != nil {
		return err
	}
	for i, v := range carried {
		if v != s.Values[i] {
			s.Desk.Set(i, v)
		}
	}
	a.locked(func() { a.current, a.fromAlone = t, t.alone })
	return nil
}

func (t *wrapper) Update(v nodes.Values) {
	t.app.locked(func() { t.app.values = v })
	if t.inner.Updater != nil {
		t.inner.Updater.Update(v)
	}
}

func (t *wrapper) Process(b *nodes.Block) {
	// An app may find its bars by dividing the beat, whichever release it was written for.
	b.Sync = b.Sync.InOneMetre()
	b.Now = b.Now.InOneMetre()
	recording := b.Now.Recording
	if o := t.linked.Load(); o != nil {
		o.replaceSync(b, nodes.Frames(t.latency.Load()))
	}
	shown := b.Sync
	shown.Playing, shown.Recording = b.Now.Playing, recording
	t.seen.Store(moment{shown, b.HostTime.Add(shown.Rate.Duration(b.Device.Output))})
	t.node.Process(b)
}

func (t *wrapper) Present() error {
	if t.app.Present == nil {
		return errors.New("it has no window")
	}
	return t.app.Present()
}

func (t *wrapper) Close() error {
	var state []byte
	if t.inner.Keeper != nil {
		state, _ = nodeserver.Bytes(t.inner.Keeper.State()) // Without it, the next node starts empty.
	}
	t.app.locked(func() {
		t.dropLinkTransport()
		if t.app.current == t {
			t.app.current, t.app.state = nil, state
		}
	})
	if t.inner.Closer != nil {
		return t.inner.Closer.Close()
	}
	return nil
}
