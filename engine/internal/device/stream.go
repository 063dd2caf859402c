package device

import (
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/probe"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
)

const (
	// closeLimit is how long a device gets to close. Some that are unplugged never do.
	closeLimit = time.Second
	// A device that delivers no block for stallLimit is dead, and a block that takes that long
	// hangs. Before its first block a device gets startAllowance more.
	stallLimit     = time.Second
	startAllowance = 3 * time.Second
)

// stream joins one open device to the mixer. Its gate makes sure that a device which
// has been given up on can never call the mixer again, beside its successor.
type stream struct {
	driver.Device
	mixer *mixer.Mixer
	probe *atomic.Pointer[probe.Probe]
	gate  atomic.Int32

	frames, busy atomic.Int64 // played so far, and the nanoseconds that took
	// times counts blocks by the hundredths of their period that they took.
	times  [400]atomic.Uint32
	leader *realtime.Leader

	// Control goroutine.
	published            ports.Uses
	xruns                int   // counted so far
	loadFrames, loadBusy int64 // frames and busy, when the load was last worked out

	// Whoever holds the manager's lock.
	seenFrames int64         // frames, when the watchdog last saw that grow
	stalled    time.Duration // since then
	seenBlock  int
	blockLooks int // how often the watchdog has found seenBlock
}

// The gate is a set of these bits.
const (
	gateBusy = 1 << iota // the mixer is being called
	gateShut
)

func (s *stream) process(in, out [][]float32, n int, at latencycomp.HostTime, cable *midi.Cable) {
	if !s.gate.CompareAndSwap(0, gateBusy) {
		for _, port := range out {
			clear(port[:n])
		}
		return
	}
	s.leader.Block(n)
	start := hostclock.Now()
	if p := s.probe.Load(); p != nil {
		s.mixer.Process(p.Listen(in, n), out, n, at, cable)
		p.Play(out, n)
	} else {
		s.mixer.Process(in, out, n, at, cable)
	}
	took := int64(hostclock.Now() - start)
	period := int64(s.mixer.Rate.Duration(latencycomp.Frames(max(n, 1))))
	s.times[min(100*took/period, int64(len(s.times)-1))].Add(1)
	s.busy.Add(took)
	s.frames.Add(int64(n))
	s.gate.And(^gateBusy)
}

func (s *stream) inMixer() bool { return s.gate.Load()&gateBusy != 0 }

// shut cuts the device off, and reports whether the mixer is free for another. It is not if a
// block hangs in it.
func (s *stream) shut() (free bool) {
	s.gate.Or(gateShut)
	// Naps are counted, and not timed, so that a stall of the whole machine is no hang.
	const nap = time.Millisecond
	for ; s.inMixer() && s.stalled <= s.limit(); s.stalled += nap {
		time.Sleep(nap)
	}
	return !s.inMixer()
}

// close leaves a device open for as long as its thread hangs in the mixer, since some back
// ends would kill that thread.
func (s *stream) close() {
	if !s.shut() {
		driver.TrackerOf(s.Device).Abandon()
		go func() {
			for s.inMixer() {
				time.Sleep(WatchEvery)
			}
			s.Close()
		}()
		return
	}
	closeDevice(s.Device)
}

func closeDevice(d driver.Device) {
	_ = jobs.Try("closing the audio device", closeLimit, func() error { // Nothing more can be done for it.
		d.Close()
		return nil
	})
}

func (s *stream) limit() time.Duration {
	info := s.Info()
	limit := stallLimit + 2*info.DeviceRate.Duration(latencycomp.Frames(info.Block))
	if s.frames.Load() == 0 && !s.inMixer() {
		limit += startAllowance
	}
	return limit
}

// dead is called every [WatchEvery].
func (s *stream) dead() bool {
	s.stalled += WatchEvery
	if frames := s.frames.Load(); frames != s.seenFrames {
		s.seenFrames, s.stalled = frames, 0
	}
	return s.Lost() || s.stalled > s.limit()
}

// measureLoad returns the share of real time that the mixer has used, once
// there is half a second to go by.
func (s *stream) measureLoad() (share float32, fresh bool) {
	frames, busy := s.frames.Load(), s.busy.Load()
	played := s.mixer.Rate.Duration(latencycomp.Frames(frames - s.loadFrames))
	if played < time.Second/2 {
		return 0, false
	}
	share = float32(busy-s.loadBusy) / float32(played)
	s.loadFrames, s.loadBusy = frames, busy
	return share, true
}

func (s *stream) blockTimes() (t control.BlockTimes) {
	var all, passed float64
	for i := range s.times {
		all += float64(s.times[i].Load())
	}
	for i := range s.times {
		count, share := float64(s.times[i].Load()), float32(i+1)/100
		if count == 0 {
			continue
		}
		if passed < 0.5*all {
			t.Median = share
		}
		if passed < 0.999*all {
			t.P999 = share
		}
		t.Worst = share
		passed += count
	}
	return t
}
