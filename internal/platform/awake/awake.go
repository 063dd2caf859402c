// Package awake keeps the computer and its screen from going to sleep.
package awake

import (
	"context"
	"runtime"
)

// Keeper holds sleep off while it is told to. The system is asked by a goroutine of its own,
// since a desktop may be slow to answer.
type Keeper struct {
	wanted  bool
	changes chan bool // has the latest wish, if the goroutine has yet to see it
}

// Keep starts a keeper, which lets go when the context ends. The system shows the reason to the
// user. The keeper's goroutine calls refused whenever the system would not stay awake.
func Keep(ctx context.Context, reason string, refused func(error)) *Keeper {
	k := &Keeper{changes: make(chan bool, 1)}
	go k.run(ctx, reason, refused)
	return k
}

// Set says whether to stay awake. It neither waits nor allocates, and is for one goroutine.
func (k *Keeper) Set(wanted bool) {
	if wanted == k.wanted {
		return
	}
	k.wanted = wanted
	select {
	case <-k.changes:
	default:
	}
	k.changes <- wanted
}

func (k *Keeper) run(ctx context.Context, reason string, refused func(error)) {
	if runtime.GOOS == "windows" {
		runtime.LockOSThread() // There the request belongs to the thread that has made it.
	}
	var release func()
	for ctx.Err() == nil {
		var wanted bool
		select {
		case wanted = <-k.changes:
		case <-ctx.Done():
		}
		switch {
		case wanted && release == nil:
			var err error
			release, err = hold(reason)
			if err != nil {
				refused(err)
			}
		case !wanted && release != nil:
			release()
			release = nil
		}
	}
	if release != nil {
		release()
	}
}
