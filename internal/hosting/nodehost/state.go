package nodehost

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"time"

	"tutti/internal/hosting/wire"
)

// saveLimit is how long State waits, live. FetchState leaves that to its caller.
const saveLimit = 3 * time.Second

// state is the bytes that a program has saved. It is replaced only when they change,
// so that two states can be compared by their pointers.
type state struct{ data []byte }

func (s *state) WriteTo(w io.Writer) (int64, error) { return bytes.NewReader(s.data).WriteTo(w) }

func (n *node) Revision() uint64 { return n.revision.Load() }

// State is for a caller that cannot take an error: it gets the last state instead.
func (n *node) State() io.WriterTo {
	ctx, cancel := n.deadline(saveLimit)
	defer cancel()
	last, _ := n.FetchState(ctx)
	return last
}

// FetchState implements [optional.StateFetcher]. A node with no program has nothing
// newer than its last state, so that comes with no error.
func (n *node) FetchState(ctx context.Context) (io.WriterTo, error) {
	var err error
	if inst := n.instance.Load(); inst != nil && inst.keeps {
		err = n.awaitSave(ctx, inst)
	}
	if last := n.state.Load(); last != nil {
		return last, err
	}
	return nil, err
}

// awaitSave first waits for a save that is under way, and then starts its own,
// because the earlier one may have missed the latest change.
func (n *node) awaitSave(ctx context.Context, inst *instance) error {
	select {
	case inst.saving <- struct{}{}:
	case <-ctx.Done():
		return fmt.Errorf("%w (%w)", errSlow, ctx.Err())
	}
	result := make(chan error, 1)
	go func() { result <- n.save(inst) }()
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return fmt.Errorf("%w (%w)", errSlow, ctx.Err())
	}
}

// saveInBackground keeps the state fresh that a crashed program is restarted from.
func (n *node) saveInBackground(inst *instance) {
	select {
	case inst.saving <- struct{}{}:
		go func() { _ = n.save(inst) }() // The last state stands, and FetchState reports the error.
	default:
	}
}

// save takes over the token in inst.saving. It waits for as long as the program lives,
// so that a state which comes too late for its caller is still kept.
func (n *node) save(inst *instance) error {
	defer func() { <-inst.saving }()
	revision := n.revision.Load()
	hopeless := func() bool { return inst.failed() || n.closed.Load() }
	reply, err := inst.call(context.Background(), wire.Message{Op: wire.Save}, hopeless)
	n.savedRevision.Store(revision)
	if err != nil {
		return err
	}
	switch last := n.state.Load(); {
	case reply.Data == nil:
		n.state.Store(nil)
	case last == nil || !bytes.Equal(reply.Data, last.data):
		n.state.Store(&state{reply.Data})
	}
	return nil
}

// awaitLastSave lets a save that the failed program had answered reach the node, so that
// the next program starts from it.
func (inst *instance) awaitLastSave() {
	inst.saving <- struct{}{}
	<-inst.saving
}
