package malgo

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/gen2brain/malgo"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/latencycomp"
)

// mostFrames is the most frames that are passed on at a time.
const mostFrames = 2048

// device runs miniaudio with its conversions out of the way: the device's
// own rate and channels, and no fixed-size callback, which would add a block.
type device struct {
	backend.Mailbox
	backend Backend
	context *threadContext
	raw     *malgo.Device
	info    control.Device
	process backend.Callback

	memory    backend.Memory
	inputAway bool // it was in use before an outage, and has not returned
	outdated  atomic.Bool
	closing   chan struct{}
	looking   sync.WaitGroup

	in, out                 [][]float32
	inChannels, outChannels int
	buffered                time.Duration // how long the output can play without a callback
	lastCall                latencycomp.HostTime
	xruns                   atomic.Int64
}

func (d *device) open(a control.Audio, ends [2]endpoint) error {
	config := malgo.DefaultDeviceConfig(malgo.Duplex)
	if !ends[backend.In].used {
		config.DeviceType = malgo.Playback
	}
	config.PeriodSizeInFrames = uint32(cmp.Or(a.Block, d.backend.defaultBlock))
	config.Periods = 3
	config.PerformanceProfile = malgo.LowLatency
	config.NoFixedSizedCallback = 1
	config.Pulse.StreamNamePlayback = "Tutti"
	config.Pulse.StreamNameCapture = "Tutti"
	config.SampleRate = 0
	if d.backend == alsa { // Only there does a request set the hardware's rate.
		config.SampleRate = uint32(a.Rate)
	}
	var pins runtime.Pinner
	defer pins.Unpin()
	ends[backend.In].configure(&config.Capture, &pins)
	ends[backend.Out].configure(&config.Playback, &pins)
	d.backend.configureWASAPI(&config)
	log, err := d.init(config)
	if err == nil && log.droppedPeriod != 0 {
		d.raw.Uninit()
		config.PeriodSizeInFrames = uint32(log.droppedPeriod)
		log, err = d.init(config)
	}
	if err == nil && log.playback.rate != int(d.raw.SampleRate()) {
		// miniaudio would resample, so open the device again at its own rate.
		d.raw.Uninit()
		config.SampleRate = uint32(log.playback.rate)
		log, err = d.init(config)
	}
	if err != nil {
		return err
	}
	d.describe(log)
	return nil
}

// configure asks for a device's own channels. An all-zero map keeps their order;
// otherwise miniaudio takes them for loudspeakers, and mixes them.
func (e endpoint) configure(side *malgo.SubConfig, pins *runtime.Pinner) {
	channelMap := new([256]byte)
	pins.Pin(channelMap)
	side.Format = malgo.FormatF32
	side.Channels = 0
	side.ChannelMap = unsafe.Pointer(channelMap)
	if e.direct {
		side.ShareMode = malgo.Exclusive
	}
	if e.id != nil {
		pins.Pin(e.id)
		side.DeviceID = unsafe.Pointer(e.id)
	}
}

func (d *device) init(config malgo.DeviceConfig) (log deviceLog, err error) {
	lines := d.context.logOf(func() {
		d.raw, err = malgo.InitDevice(d.context.Context, config, malgo.DeviceCallbacks{Data: d.exchange})
	})
	if err == nil {
		log = parseDeviceLog(lines, deviceFacts{rate: int(d.raw.SampleRate()), period: int(config.PeriodSizeInFrames), periods: 3})
		log.droppedPeriod = droppedPeriod(lines, int(config.PeriodSizeInFrames))
	}
	return log, d.backend.explainRefusal(err)
}

func (d *device) describe(log deviceLog) {
	rate := latencycomp.Rate(d.raw.SampleRate())
	d.outChannels = int(d.raw.PlaybackChannels())
	budget := control.Budget{Output: latencycomp.Frames(log.playback.period * log.playback.periods), Estimated: true}
	if d.backend == wasapiExclusive {
		budget.Output *= 2 // The card plays one buffer while the other is filled.
	}
	if d.raw.Type() == malgo.Duplex {
		d.inChannels = int(d.raw.CaptureChannels())
		budget.Input = backend.Rescale(latencycomp.Frames(log.capture.period), latencycomp.Rate(log.capture.rate), rate)
		if d.backend.inputRing {
			budget.Adapter = 2 * budget.Input
		}
	}
	d.in = dsp.NewPorts(min(d.inChannels, ports.Most), mostFrames)
	d.out = dsp.NewPorts(min(d.outChannels, ports.Most), mostFrames)
	d.buffered = rate.Duration(budget.Output)
	d.info = control.Device{
		Backend: d.backend.Name, Output: log.playback.name, Input: log.capture.name, Inputs: len(d.in), Outputs: len(d.out),
		Rate: rate, DeviceRate: rate, Block: log.playback.period, Budget: budget,
	}
}

func samples(b []byte) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(b))), len(b)/4)
}

// exchange is the data callback. Audio thread.
func (d *device) exchange(output, input []byte, frames uint32) {
	// miniaudio reports no xruns. A pause longer than the buffer must be one.
	now := hostclock.Now()
	if d.lastCall != 0 && time.Duration(now-d.lastCall) > d.buffered {
		d.xruns.Add(1)
	}
	d.lastCall = now
	for done := 0; done < int(frames); done += mostFrames {
		n := min(mostFrames, int(frames)-done)
		for c, port := range d.in {
			from := samples(input)[done*d.inChannels+c:]
			for i := range n {
				port[i] = from[i*d.inChannels]
			}
		}
		d.process(d.in, d.out, n, now.Add(d.info.Rate.Duration(latencycomp.Frames(done))), nil)
		for c, port := range d.out {
			to := samples(output)[done*d.outChannels+c:]
			for i := range n {
				to[i*d.outChannels] = port[i]
			}
		}
	}
}

func (d *device) Start(process backend.Callback) (err error) {
	d.process = process
	d.context.do(func() { err = d.raw.Start() })
	if d.inputAway {
		d.looking.Go(d.awaitInput)
	}
	return err
}

func (d *device) Info() control.Device { return d.info }
func (d *device) Publish(ports.Uses)   {}
func (d *device) MIDI() midi.System    { return nil }
func (d *device) Xruns() int           { return int(d.xruns.Load()) }

// Lost is always false, since miniaudio cannot tell: its stop callback also
// fires on a mere suspend, and often does not on an unplug.
func (d *device) Lost() bool { return false }

func (d *device) Close() {
	close(d.closing)
	d.looking.Wait()
	d.context.do(func() {
		_ = d.raw.Stop() // Uninit does not stop first. Stop fails if the device is lost.
		d.raw.Uninit()
	})
	d.context.close()
}
