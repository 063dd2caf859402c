package engine

import (
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/probe"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
)

// closeLimit is how long a device gets to close. Some that are unplugged never do.
const closeLimit = time.Second

// line joins one device to the mixer. Its gate makes sure that a device which
// has been given up on can never call the mixer again, beside its successor.
type line struct {
	driver.Device
	mixer *mixer.Mixer
	probe *atomic.Pointer[probe.Probe]
	gate  atomic.Int32

	frames, busy atomic.Int64 // played so far, and the nanoseconds that took
	// times counts blocks by the hundredths of their period that they took.
	times     [400]atomic.Uint32
	unhurried atomic.Bool

	// Control thread.
	published            ports.Uses
	xruns                int   // counted so far
	loadFrames, loadBusy int64 // when the load was last worked out
	seenFrames           int64
	stalled              time.Duration
}

const (
	gateOpen = iota
	gateBusy
	gateShut
)

func (l *line) process(in, out [][]float32, n int, at latencycomp.HostTime, cable *midi.Cable) {
	if !l.gate.CompareAndSwap(gateOpen, gateBusy) {
		for _, port := range out {
			clear(port[:n])
		}
		return
	}
	if l.frames.Load() == 0 {
		l.unhurried.Store(realtime.Current() == 0)
	}
	start := hostclock.Now()
	if p := l.probe.Load(); p != nil {
		l.mixer.Process(p.Listen(in, n), out, n, at, cable)
		p.Play(out, n)
	} else {
		l.mixer.Process(in, out, n, at, cable)
	}
	took := int64(hostclock.Now() - start)
	l.times[min(100*took/int64(l.mixer.Rate.Duration(latencycomp.Frames(max(n, 1)))), int64(len(l.times)-1))].Add(1)
	l.busy.Add(took)
	l.frames.Add(int64(n))
	l.gate.Store(gateOpen)
}

// shut returns once the mixer is free for another line.
func (l *line) shut() {
	for !l.gate.CompareAndSwap(gateOpen, gateShut) && l.gate.Load() != gateShut {
		time.Sleep(100 * time.Microsecond)
	}
}

func (l *line) close() {
	l.shut()
	closed := make(chan struct{})
	go func() {
		l.Close()
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(closeLimit):
	}
}

// dead is called once in each period. A device may be slow to begin.
func (l *line) dead(period time.Duration) bool {
	info, frames := l.Info(), l.frames.Load()
	if l.stalled += period; frames != l.seenFrames {
		l.seenFrames, l.stalled = frames, 0
	}
	limit := time.Second + 2*info.DeviceRate.Duration(latencycomp.Frames(info.Block))
	if frames == 0 {
		limit += 3 * time.Second
	}
	return l.Lost() || l.stalled > limit
}

// measureLoad returns the share of real time that the mixer has used, once
// there is half a second to go by.
func (l *line) measureLoad() (share float32, fresh bool) {
	frames, busy := l.frames.Load(), l.busy.Load()
	played := l.mixer.Rate.Duration(latencycomp.Frames(frames - l.loadFrames))
	if played < time.Second/2 {
		return 0, false
	}
	share = float32(busy-l.loadBusy) / float32(played)
	l.loadFrames, l.loadBusy = frames, busy
	return share, true
}

func (l *line) blockTimes() (t control.BlockTimes) {
	var all, passed float64
	for i := range l.times {
		all += float64(l.times[i].Load())
	}
	for i := range l.times {
		count, share := float64(l.times[i].Load()), float32(i+1)/100
		if count > 0 && passed < 0.5*all {
			t.Median = share
		}
		if count > 0 && passed < 0.999*all {
			t.P999 = share
		}
		if passed += count; count > 0 {
			t.Worst = share
		}
	}
	return t
}
