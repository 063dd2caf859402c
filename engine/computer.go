package engine

import (
	"context"
	"sync"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/checkup"
	"tutti/engine/session"
	"tutti/internal/platform/awake"
	"tutti/internal/platform/memlock"
	"tutti/internal/platform/microphone"
	"tutti/nodes"
)

// What a live engine asks of the computer that it runs on.

// playerPause is how long after the last MIDI message the player still counts as playing.
const playerPause = 15 * time.Minute

// computer belongs to the control goroutine.
type computer struct {
	awake      *awake.Keeper
	wasLoading bool
}

// watchComputer lasts until the context ends. It is for any goroutine but the control one.
func (e *liveEngine) watchComputer(ctx context.Context) {
	var told sync.Once
	keeper := awake.Keep(ctx, "Music is being played", func(err error) {
		told.Do(func() {
			e.Loop.Call(func() { e.Inform("the computer may go to sleep while you play: %v", err) })
		})
	})
	remedy := microphone.Remedy()
	e.Loop.Call(func() {
		e.computer.awake = keeper
		if remedy != "" && e.Live.Devices.Choice.Input != control.NoInput && checkup.NeedsMicrophone(e.Device) {
			e.Warn("the system keeps the inputs from Tutti. %s", remedy)
		}
	})
}

// followComputer allocates nothing while nothing changes. Control goroutine.
func (e *liveEngine) followComputer() {
	if e.computer.awake != nil {
		e.computer.awake.Set(e.isInUse())
	}
	loading := e.Mixer.Nodes.Progress().Total > 0
	if e.computer.wasLoading && !loading {
		go memlock.Renew()
	}
	e.computer.wasLoading = loading
}

// isInUse reports whether somebody may be listening or playing, though nobody touches the computer.
func (e *liveEngine) isInUse() bool {
	head := e.Mixer.Status().Head
	return head.Playing || head.Recording || time.Since(e.Performer.LastHeard) < playerPause ||
		e.Device.Inputs > 0 && hearsInput(e.Doc.Session())
}

func hearsInput(s *session.Session) bool {
	for _, c := range s.Channels {
		for _, n := range c.Nodes {
			if !c.Mute && !n.Bypass && n.Kind != nil && n.Kind.Side == nodes.DeviceInput {
				return true
			}
		}
	}
	return false
}
