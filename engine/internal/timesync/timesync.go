// Package timesync carries out the user's choice of whom to keep time with: Link or MIDI clock.
package timesync

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/controller"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
	"tutti/internal/platform/hostclock"
	"tutti/internal/timing/clocksync"
	"tutti/nodes"
)

// Keeper is the engine's place in a band. It belongs to the control goroutine.
type Keeper struct {
	*controller.Controller
	Choice control.Sync
	// Join is nil where there is no clock to share.
	Join clocksync.Joiner
	link *clocksync.Link // nil while it is off
}

// Loaded says that the tempo is a new document's, which the band need not follow.
func (k *Keeper) Loaded() {
	if k.link != nil {
		k.link.Loaded()
	}
}

var offsetParam = nodes.Param{Unit: "ms", Min: -1000, Max: 1000}

// Set changes nothing if Link cannot start.
func (k *Keeper) Set(want control.Sync) (err error) {
	old := k.link
	switch on := want.Source == control.Link; {
	case on && old == nil:
		status := k.Mixer.Status()
		heard := status.HeadTime()
		if status.Serial == 0 { // Nothing has played yet.
			heard = 0
		}
		k.link, err = clocksync.Join(k.Join, status.Status, heard, k.Doc.Session().Tempo)
		if err != nil {
			return err
		}
	case !on && old != nil:
		k.link = nil
		k.Loop.Go(old.Close, nil)
	}
	k.Choice, k.Changed = want, true
	if k.link != nil {
		k.link.SetStartStopSync(want.StartStop)
	}
	k.Apply()
	return nil
}

// Apply tells the mixer, as each new one has to be told.
func (k *Keeper) Apply() {
	frames := func(ms float64) nodes.Frames {
		return k.Device.Rate.Frames(time.Duration(min(max(ms, offsetParam.Min), offsetParam.Max) * float64(time.Millisecond)))
	}
	s := mixer.Sync{Link: k.link, Offset: frames(k.Choice.OffsetMs)}
	if k.Choice.Source == control.MIDIClock {
		s.ClockIn = k.Bay.Set(cmp.Or(k.Choice.ClockIn, session.AllPorts))
	}
	for _, name := range slices.Sorted(maps.Keys(k.Choice.ClockOut)) {
		if port, ok := k.Bay.Number(name); ok {
			s.ClockOut = append(s.ClockOut, mixer.ClockOut{Port: port, Offset: frames(k.Choice.ClockOut[name])})
		}
	}
	k.Mixer.SetSync(s)
}

// Follow keeps the session's tempo and the band's the same.
func (k *Keeper) Follow() {
	if k.link == nil && k.Choice.Source != control.MIDIClock {
		return
	}
	status, tempo := k.Mixer.Status(), k.Doc.Session().Tempo
	if k.link != nil && status.Serial > 0 {
		tempo = k.link.Tend(status.Status, status.HeadTime(), tempo)
	} else if status.Following {
		tempo = status.Head.Tempo
	}
	if tempo != k.Doc.Session().Tempo {
		k.Doc.Follow(tempo)
		k.Reload()
	}
}

// Company returns how many peers there are, and how far the band is through its bar.
func (k *Keeper) Company(heard nodes.Sync) (peers int, phase float64) {
	metre := cmp.Or(heard.Metre, k.Doc.Session().Metre)
	beat := heard.InOneMetre().Beat
	if k.link != nil {
		s := k.link.State()
		peers, beat = s.Peers, s.BeatAt(hostclock.Now())
	}
	whole, _ := metre.Locate(beat)
	return peers, float64(beat/metre.Bar()) - float64(whole)
}
