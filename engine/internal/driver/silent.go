package driver

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
)

const (
	silentName = "Silent clock"
	// A clock that is this far behind, as after a suspend, skips ahead.
	giveUpAfter = 250 * time.Millisecond
)

// silent runs in real time with no device. miniaudio has a null back end, but
// it delivers its blocks in bursts.
type silent struct {
	info    control.Device
	xruns   atomic.Int64
	closed  atomic.Bool
	running sync.WaitGroup
}

// Silent returns a device that hears and plays nothing.
func Silent(rate latencycomp.Rate, block int) Device {
	rate = cmp.Or(rate, 48000)
	return &silent{info: control.Device{
		Backend: Null, Output: silentName, Outputs: 2, Rate: rate, DeviceRate: rate, Block: cmp.Or(block, 128),
	}}
}

func (s *silent) Start(process Callback) error {
	out, block := dsp.NewPorts(s.info.Outputs, s.info.Block), latencycomp.Frames(s.info.Block)
	s.running.Go(func() {
		realtime.Claim()
		start := hostclock.Now()
		for frame := latencycomp.Frames(0); !s.closed.Load(); {
			due := start.Add(s.info.Rate.Duration(frame))
			switch early := time.Duration(due - hostclock.Now()); {
			case early > 0:
				realtime.Sleep(min(early, giveUpAfter))
			case early < -giveUpAfter:
				s.xruns.Add(1)
				start, frame = hostclock.Now(), 0
			default:
				process(nil, out, s.info.Block, due, nil)
				frame += block
			}
		}
	})
	return nil
}

func (s *silent) Info() control.Device { return s.info }
func (s *silent) Publish(ports.Uses)   {}
func (s *silent) MIDI() midi.System    { return nil }
func (s *silent) Xruns() int           { return int(s.xruns.Load()) }
func (s *silent) Lost() bool           { return false }

func (s *silent) Close() {
	s.closed.Store(true)
	s.running.Wait()
}
