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

// tap stands between the node and whichever engine hosts it, and keeps the app
// informed.
type tap struct {
	app   *App
	node  nodes.Node
	inner optional.Set
	setup nodes.Setup
	alone bool
	seen  *lockfree.Latest[moment]

	own     atomic.Pointer[own] // nil while the node follows its host
	latency atomic.Int64
}

// moment is the transport in the last block, and when that will be heard.
type moment struct {
	sync  nodes.Sync
	heard latencycomp.HostTime
}

func (t *tap) Unwrap() nodes.Node { return t.node }

func (t *tap) Prepare(s nodes.Setup) error {
	a := t.app
	var carried nodes.Values
	a.locked(func() {
		untouched := s.State == nil && slices.Equal(s.Values, a.kind.Defaults())
		if t.alone = a.host == nil; untouched && (t.alone || a.fromAlone) {
			carried, s.State = a.values, a.state
		}
	})
	t.setup, t.inner, t.seen = s, optional.Of(t.node), lockfree.NewLatest[moment]()
	s.Remote = t
	if err := t.node.Prepare(s); err != nil {
		return err
	}
	for i, v := range carried {
		if v != s.Values[i] {
			s.Desk.Set(i, v)
		}
	}
	a.locked(func() { a.tap, a.fromAlone = t, t.alone })
	return nil
}

func (t *tap) Update(v nodes.Values) {
	if t.app.locked(func() { t.app.values = v }); t.inner.Updater != nil {
		t.inner.Updater.Update(v)
	}
}

func (t *tap) Process(b *nodes.Block) {
	recording := b.Now.Recording
	if o := t.own.Load(); o != nil {
		o.lead(b, nodes.Frames(t.latency.Load()))
	}
	shown := b.Sync
	shown.Playing, shown.Recording = b.Now.Playing, recording
	t.seen.Store(moment{shown, b.HostTime.Add(shown.Rate.Duration(b.Device.Output))})
	t.node.Process(b)
}

func (t *tap) Present() error {
	if t.app.Present == nil {
		return errors.New("it has no window")
	}
	return t.app.Present()
}

func (t *tap) Close() error {
	var state []byte
	if t.inner.Keeper != nil {
		state, _ = nodeserver.Bytes(t.inner.Keeper.State()) // Without it, the next node starts empty.
	}
	t.app.locked(func() {
		if t.dropOwn(); t.app.tap == t {
			t.app.tap, t.app.state = nil, state
		}
	})
	if t.inner.Closer != nil {
		return t.inner.Closer.Close()
	}
	return nil
}
