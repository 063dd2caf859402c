package driver

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/gen2brain/malgo"

	"tutti/engine/control"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/suggest"
	"tutti/latencycomp"
)

// malgoBackend is what differs between miniaudio's back ends.
type malgoBackend struct {
	id    malgo.Backend
	block int // the default
	// ring means that input reaches the callback through a buffer, which
	// starts two periods full and may settle at up to four.
	ring bool
}

var malgoBackends = map[string]malgoBackend{
	"pulse":     {malgo.BackendPulseaudio, 512, true},
	"alsa":      {malgo.BackendAlsa, 256, false},
	"wasapi":    {malgo.BackendWasapi, 256, false},
	"coreaudio": {malgo.BackendCoreaudio, 128, true},
}

// malgoPiece is the most frames that are passed on at a time.
const malgoPiece = 2048

// malgoDevice runs miniaudio with its conversions out of the way: the device's
// own rate and channels, and no fixed-size callback, which would add a block.
type malgoDevice struct {
	context *malgoContext
	device  *malgo.Device
	info    control.Device
	process Callback

	in, out           [][]float32
	inWidth, outWidth int
	buffered          time.Duration // what the output holds
	last              latencycomp.HostTime
	xruns             atomic.Int64
}

func openMalgo(backend string, a control.Audio) (Device, error) {
	if _, err := os.Stat("/dev/snd"); backend == "alsa" && a.Backend == "" && err != nil {
		return nil, errNoCard
	}
	context, err := newMalgoContext(backend)
	if err != nil {
		return nil, err
	}
	d := &malgoDevice{context: context}
	context.do(func() {
		if err = d.open(backend, a); err != nil && a.Input == "" {
			a.Input = control.NoInput
			err = d.open(backend, a)
		}
	})
	if err != nil {
		context.close()
		return nil, err
	}
	return d, nil
}

var errNoCard = errors.New("there is no sound card")

func (d *malgoDevice) open(backend string, a control.Audio) error {
	kind := malgoBackends[backend]
	config := malgo.DefaultDeviceConfig(malgo.Duplex)
	if a.Input == control.NoInput {
		config.DeviceType, a.Input = malgo.Playback, ""
	}
	config.PeriodSizeInFrames, config.Periods = uint32(cmp.Or(a.Block, kind.block)), 3
	config.PerformanceProfile, config.NoFixedSizedCallback = malgo.LowLatency, 1
	config.Pulse.StreamNamePlayback, config.Pulse.StreamNameCapture = "Tutti", "Tutti"
	if config.SampleRate = 0; backend == "alsa" { // Only there does a request set the hardware's rate.
		config.SampleRate = uint32(a.Rate)
	}
	var pins runtime.Pinner
	defer pins.Unpin()
	if err := errors.Join(d.choose(&config.Playback, malgo.Playback, a.Output, &pins),
		d.choose(&config.Capture, malgo.Capture, a.Input, &pins)); err != nil {
		return err
	}
	log, err := d.init(config)
	if err == nil && log.playback.rate != int(d.device.SampleRate()) {
		d.device.Uninit()
		config.SampleRate = uint32(log.playback.rate)
		log, err = d.init(config)
	}
	if err != nil {
		return fmt.Errorf("cannot open %s: %w", cmp.Or(a.Output, "the default device"), err)
	}
	d.describe(backend, log)
	return nil
}

// choose asks for a device's own channels. An all-zero map keeps their order;
// otherwise miniaudio takes them for loudspeakers, and mixes them.
func (d *malgoDevice) choose(side *malgo.SubConfig, kind malgo.DeviceType, name string, pins *runtime.Pinner) error {
	channelMap := new([256]byte)
	pins.Pin(channelMap)
	side.Format, side.Channels, side.ChannelMap = malgo.FormatF32, 0, unsafe.Pointer(channelMap)
	if name == "" {
		return nil
	}
	devices, err := d.context.Devices(kind)
	if err != nil {
		return err
	}
	var names []string
	for _, device := range devices {
		if names = append(names, device.Name()); device.Name() == name {
			id := new(device.ID)
			pins.Pin(id)
			side.DeviceID = unsafe.Pointer(id)
			return nil
		}
	}
	return suggest.Unknown("device", name, names)
}

func (d *malgoDevice) init(config malgo.DeviceConfig) (log deviceLog, err error) {
	lines := d.context.listen(func() {
		d.device, err = malgo.InitDevice(d.context.Context, config, malgo.DeviceCallbacks{Data: d.exchange})
	})
	if err == nil {
		log = parseDeviceLog(lines, deviceFacts{rate: int(d.device.SampleRate()), period: int(config.PeriodSizeInFrames), periods: 3})
	}
	return log, err
}

func (d *malgoDevice) describe(backend string, log deviceLog) {
	rate := latencycomp.Rate(d.device.SampleRate())
	d.outWidth = int(d.device.PlaybackChannels())
	budget := control.Budget{Output: latencycomp.Frames(log.playback.period * log.playback.periods), Estimated: true}
	if d.device.Type() == malgo.Duplex {
		d.inWidth = int(d.device.CaptureChannels())
		budget.Input = rescale(latencycomp.Frames(log.capture.period), latencycomp.Rate(log.capture.rate), rate)
		if malgoBackends[backend].ring {
			budget.Adapter = 2 * budget.Input
		}
	}
	d.in, d.out = dsp.NewPorts(min(d.inWidth, ports.Most), malgoPiece), dsp.NewPorts(min(d.outWidth, ports.Most), malgoPiece)
	d.buffered = rate.Duration(budget.Output)
	d.info = control.Device{
		Backend: backend, Output: log.playback.name, Input: log.capture.name, Inputs: len(d.in), Outputs: len(d.out),
		Rate: rate, DeviceRate: rate, Block: log.playback.period, Budget: budget,
	}
}

func samples(b []byte) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(b))), len(b)/4)
}

// exchange is the data callback. Audio thread.
func (d *malgoDevice) exchange(output, input []byte, frames uint32) {
	// miniaudio reports no xruns. A pause longer than the buffer must be one.
	now := hostclock.Now()
	if d.last != 0 && time.Duration(now-d.last) > d.buffered {
		d.xruns.Add(1)
	}
	d.last = now
	for done := 0; done < int(frames); done += malgoPiece {
		n := min(malgoPiece, int(frames)-done)
		for c, port := range d.in {
			from := samples(input)[done*d.inWidth+c:]
			for i := range n {
				port[i] = from[i*d.inWidth]
			}
		}
		d.process(d.in, d.out, n, now.Add(d.info.Rate.Duration(latencycomp.Frames(done))), nil)
		for c, port := range d.out {
			to := samples(output)[done*d.outWidth+c:]
			for i := range n {
				to[i*d.outWidth] = port[i]
			}
		}
	}
}

func (d *malgoDevice) Start(process Callback) (err error) {
	d.process = process
	d.context.do(func() { err = d.device.Start() })
	return err
}

func (d *malgoDevice) Info() control.Device { return d.info }
func (d *malgoDevice) Publish(ports.Uses)   {}
func (d *malgoDevice) MIDI() midi.System    { return nil }
func (d *malgoDevice) Xruns() int           { return int(d.xruns.Load()) }

// Lost is never sure: the stop callback also fires on a mere suspend, and often
// does not on an unplug.
func (d *malgoDevice) Lost() bool { return false }

func (d *malgoDevice) Close() {
	d.context.do(func() {
		_ = d.device.Stop() // Uninit does not stop first. A lost device cannot be.
		d.device.Uninit()
	})
	d.context.close()
}
