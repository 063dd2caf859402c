// Package silent is the back end with no device: a clock that calls for blocks in
// real time. miniaudio has a null back end, but it delivers its blocks in bursts.
package silent

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
)

// Name is what a user chooses this back end by.
const Name = "null"

const (
	deviceName = "Silent clock"
	// A clock that is this far behind, as after a suspend, skips ahead.
	giveUpAfter = 250 * time.Millisecond
)

type clock struct {
	info    control.Device
	xruns   atomic.Int64
	closed  atomic.Bool
	running sync.WaitGroup
}

// Open is [New] for the settings. It never fails.
func Open(a control.Audio) (backend.Device, error) { return New(a.Rate, a.Block), nil }

// List names the one output.
func List() (inputs, outputs []string, err error) { return nil, []string{deviceName}, nil }

// New returns a device that hears and plays nothing. A rate or block of 0 means the default.
func New(rate latencycomp.Rate, block int) backend.Device {
	rate = cmp.Or(rate, 48000)
	return &clock{info: control.Device{
		Backend: Name, Output: deviceName, Outputs: 2, Rate: rate, DeviceRate: rate, Block: cmp.Or(block, 128),
	}}
}

func (s *clock) Start(process backend.Callback) error {
	out := dsp.NewPorts(s.info.Outputs, s.info.Block)
	block := latencycomp.Frames(s.info.Block)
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

func (s *clock) Info() control.Device { return s.info }
func (s *clock) Publish(ports.Uses)   {}
func (s *clock) MIDI() midi.System    { return nil }
func (s *clock) Xruns() int           { return int(s.xruns.Load()) }
func (s *clock) Lost() bool           { return false }

func (s *clock) Close() {
	s.closed.Store(true)
	s.running.Wait()
}
