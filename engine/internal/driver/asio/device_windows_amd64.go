package asio

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/latencycomp"
)

// Supported says whether this system has ASIO.
const Supported = true

const (
	usualRate    = 48000
	largestBlock = 65536
	// A control panel that has not failed by then is taken to be open.
	panelWait = 300 * time.Millisecond
)

var theApartment = sync.OnceValues(func() (*apartment, error) {
	makeCallbacks()
	return newApartment(func() {
		if d := current.Load(); d != nil && d.stale.Swap(false) {
			d.reread()
		}
	})
})

// channel is one of the driver's, with the two halves of its buffer.
type channel struct {
	format format
	halves [2][]byte
}

type device struct {
	backend.Mailbox
	apartment *apartment
	driver    *object
	info      control.Device

	// These belong to the apartment's thread.
	records    []bufferRecord // the driver may keep their address
	hasBuffers bool
	started    bool

	// Audio thread, once playing is set.
	process         backend.Callback
	inputs, outputs []channel
	in, out         [][]float32
	wantsSignal     bool

	playing, inBlock      atomic.Bool
	outdated              atomic.Bool
	stale                 atomic.Bool // the rate or the latencies have to be read again
	panelOpen             atomic.Bool
	xruns                 atomic.Int64
	inLatency, outLatency atomic.Int32
}

// List names the drivers, each of which is an input and an output.
func List() (inputs, outputs []string, err error) {
	names, err := candidates(control.Audio{}, installed())
	return names, names, err
}

// Open opens the driver that the settings name, or else the first whose hardware is there. After an
// outage it opens only the one from before.
func Open(a control.Audio, before backend.Memory) (backend.Device, error) {
	a.Output = cmp.Or(before.Cards[backend.Out].ID, a.Output)
	names, err := candidates(a, installed())
	if err != nil {
		return nil, err
	}
	thread, err := theApartment()
	if err != nil {
		return nil, err
	}
	var reasons []string
	for _, name := range names {
		d := &device{apartment: thread}
		if !current.CompareAndSwap(nil, d) {
			return nil, errors.New("an ASIO driver is still open: close its control panel")
		}
		err := thread.do(func() error { return d.open(name, a) })
		if err == nil {
			return d, nil
		}
		d.Close()
		reasons = append(reasons, fmt.Sprintf("cannot open %s: %v", name, err))
	}
	return nil, errors.New(strings.Join(reasons, "; "))
}

// open is for the apartment's thread.
func (d *device) open(name string, a control.Audio) (err error) {
	d.driver, err = load(name)
	if err != nil {
		return err
	}
	if d.driver.call(initialize, uintptr(windows.GetDesktopWindow())) == 0 {
		return d.driver.explain("its hardware is unplugged or in use", 0)
	}
	rate, err := d.settleRate(a.Rate)
	if err != nil {
		return err
	}
	inputs, outputs, r := d.driver.pair(countChannels)
	if !r.ok() || outputs < 1 {
		return d.driver.explain("it has no outputs", r)
	}
	if a.Input == control.NoInput {
		inputs = 0
	}
	d.info = control.Device{
		Backend: Name, Output: name, Rate: rate, DeviceRate: rate,
		Inputs: min(max(int(inputs), 0), ports.Most), Outputs: min(int(outputs), ports.Most),
	}
	if inputs > 0 {
		d.info.Input = name
	}
	if err := d.makeBuffers(a.Block); err != nil {
		return err
	}
	// A driver that hears this signal may cut its output latency, so that is read afterwards.
	d.wantsSignal = d.driver.signalOutput()
	d.readLatencies()
	// Some drivers answer the change of rate above with a request for a reset, which is done by now.
	d.outdated.Store(false)
	return nil
}

// settleRate keeps the hardware's rate, unless another is asked for and the driver has it.
func (d *device) settleRate(asked latencycomp.Rate) (latencycomp.Rate, error) {
	if asked != 0 && float64(asked) != d.driver.rate() {
		d.driver.tryRate(float64(asked))
	}
	if d.driver.rate() == 0 {
		d.driver.tryRate(usualRate)
	}
	rate := d.driver.rate()
	if rate == 0 {
		return 0, d.driver.explain("it has no sample rate", 0)
	}
	return latencycomp.Rate(rate), nil
}

func (d *device) makeBuffers(asked int) error {
	var sizes blockSizes
	r := d.driver.call(getBlockSizes, uintptr(unsafe.Pointer(&sizes.least)), uintptr(unsafe.Pointer(&sizes.most)),
		uintptr(unsafe.Pointer(&sizes.preferred)), uintptr(unsafe.Pointer(&sizes.step)))
	if !r.ok() || sizes.preferred < 1 || sizes.preferred > largestBlock {
		return d.driver.explain("it offers no block size", r)
	}
	for i := range d.info.Inputs {
		d.records = append(d.records, bufferRecord{isInput: 1, index: int32(i)})
	}
	for i := range d.info.Outputs {
		d.records = append(d.records, bufferRecord{index: int32(i)})
	}
	// Some drivers offer a range, and accept only the size in their panel.
	for _, block := range []int32{sizes.choose(asked), sizes.preferred} {
		r = d.driver.call(createBuffers, uintptr(unsafe.Pointer(&d.records[0])), uintptr(len(d.records)), uintptr(block), uintptr(unsafe.Pointer(&callbacks)))
		if r.ok() {
			d.hasBuffers = true
			d.info.Block = int(block)
			return d.describeChannels()
		}
	}
	return d.driver.explain("it would not make its buffers", r)
}

func (d *device) describeChannels() error {
	for _, record := range d.records {
		about := channelRecord{index: record.index, isInput: record.isInput}
		if r := d.driver.call(getChannel, uintptr(unsafe.Pointer(&about))); !r.ok() {
			return d.driver.explain("it would not describe a channel", r)
		}
		f, err := formatOf(about.sampleType)
		if err != nil {
			return err
		}
		c := channel{format: f}
		for half, data := range record.halves {
			if data == nil {
				return errors.New("it has left a channel without a buffer")
			}
			c.halves[half] = unsafe.Slice(data, d.info.Block*f.size)
		}
		if record.isInput != 0 {
			d.inputs = append(d.inputs, c)
			continue
		}
		// One half is played before the first block is asked for.
		clear(c.halves[0])
		clear(c.halves[1])
		d.outputs = append(d.outputs, c)
	}
	d.in = dsp.NewPorts(len(d.inputs), d.info.Block)
	d.out = dsp.NewPorts(len(d.outputs), d.info.Block)
	return nil
}

// readLatencies takes a block each way for a driver that will not say.
func (d *device) readLatencies() {
	in, out, r := d.driver.pair(getLatencies)
	if !r.ok() || in < 0 || out < 0 {
		in, out = int32(d.info.Block), int32(d.info.Block)
	}
	if d.info.Inputs == 0 {
		in = 0
	}
	d.inLatency.Store(in)
	d.outLatency.Store(out)
}

// askToReread is for any thread.
func (d *device) askToReread() {
	d.stale.Store(true)
	d.apartment.ring()
}

// reread is for the apartment's thread. At another rate the device has to be opened again.
func (d *device) reread() {
	if !d.hasBuffers {
		return
	}
	d.readLatencies()
	if d.driver.rate() != float64(d.info.Rate) {
		d.outdated.Store(true)
	}
}

func (d *device) Start(process backend.Callback) error {
	d.process = process
	d.playing.Store(true)
	return d.apartment.do(func() error {
		if r := d.driver.call(start); !r.ok() {
			return d.driver.explain(d.info.Output+" would not start", r)
		}
		d.started = true
		return nil
	})
}

// exchange plays one block. A driver whose last call is late may begin another beside it, which
// counts as an xrun. Audio thread.
func (d *device) exchange(half int) {
	if d.inBlock.Swap(true) {
		d.xruns.Add(1)
		return
	}
	defer d.inBlock.Store(false)
	if !d.playing.Load() {
		return
	}
	now := hostclock.Now()
	for i, c := range d.inputs {
		c.format.decode(d.in[i], c.halves[half])
	}
	d.process(d.in, d.out, d.info.Block, now, nil)
	for i, c := range d.outputs {
		c.format.encode(c.halves[half], d.out[i])
	}
	if d.wantsSignal {
		d.driver.signalOutput()
	}
}

func (d *device) Info() control.Device {
	info := d.info
	info.Budget = control.Budget{
		Input: latencycomp.Frames(d.inLatency.Load()), Output: latencycomp.Frames(d.outLatency.Load()), Estimated: true,
	}
	return info
}

func (d *device) Publish(ports.Uses) {}
func (d *device) MIDI() midi.System  { return nil }
func (d *device) Xruns() int         { return int(d.xruns.Load()) }

func (d *device) Abandon() {}

// Lost is always false. A driver whose hardware has gone asks for a reset, or falls silent.
func (d *device) Lost() bool { return false }

// Outdated is true after the driver has asked for a reset, which is to close it and open it again.
func (d *device) Outdated() bool { return d.outdated.Load() }

func (d *device) Memory() (m backend.Memory) {
	m.Cards[backend.Out] = backend.Card{ID: d.info.Output, Name: d.info.Output}
	return m
}

func (d *device) Close() {
	_ = d.apartment.do(func() error {
		if d.started {
			d.driver.call(stop)
		}
		// Not every driver waits for its last block to end.
		d.playing.Store(false)
		for d.inBlock.Load() {
			time.Sleep(time.Millisecond)
		}
		if d.hasBuffers {
			d.driver.call(freeBuffers)
			d.hasBuffers = false
		}
		if d.driver != nil {
			d.driver.call(release)
		}
		current.Store(nil)
		return nil
	})
}

// ShowPanel opens the control panel of the driver that is playing. It does not wait for the user
// to close it. What is changed there comes back as a request for a reset.
func ShowPanel() error {
	d := current.Load()
	if d == nil || !d.playing.Load() {
		return errNoPanel
	}
	if d.panelOpen.Swap(true) {
		return nil
	}
	ended := make(chan error, 1)
	d.apartment.post(func() {
		defer d.panelOpen.Store(false)
		switch {
		case !d.hasBuffers:
			ended <- errNoPanel
		case !d.driver.call(showPanel).ok():
			ended <- fmt.Errorf("%s has opened no control panel: use its maker's own program", d.info.Output)
		default:
			ended <- nil
		}
	})
	select {
	case err := <-ended:
		return err
	case <-time.After(panelWait):
		return nil
	}
}
