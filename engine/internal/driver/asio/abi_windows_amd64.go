package asio

import (
	"fmt"
	"math"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

// method is a place in a driver's table of functions. The first three are every COM object's.
type method int

const (
	release       method = 2
	initialize    method = 3
	lastError     method = 6
	start         method = 7
	stop          method = 8
	countChannels method = 9
	getLatencies  method = 10
	getBlockSizes method = 11
	testRate      method = 12
	getRate       method = 13
	setRate       method = 14
	getChannel    method = 18
	createBuffers method = 19
	freeBuffers   method = 20
	showPanel     method = 21
	outputReady   method = 23
)

// result is what most methods return.
type result int32

func (r result) ok() bool { return r == 0 || r == 0x3f4847a0 }

var failures = map[result]string{
	-1000: "the hardware is not there", -999: "the hardware has failed", -998: "a setting is not valid",
	-997: "the hardware is in the wrong mode", -996: "the hardware's clock stands still", -995: "the hardware has no clock",
	-994: "there is not enough memory",
}

// channelRecord describes a channel. The host fills in the first two fields.
type channelRecord struct {
	index, isInput              int32
	isActive, group, sampleType int32
	name                        [32]byte
}

// bufferRecord asks for a channel's two buffers, which the driver fills in.
type bufferRecord struct {
	isInput, index int32
	halves         [2]*byte
}

// callbackTable has the host's four functions.
type callbackTable struct{ onSwitch, onRateChange, onMessage, onTimedSwitch uintptr }

// The messages that a driver may send.
const (
	askHandled     = 1
	askVersion     = 2
	requestReset   = 3
	changeBlock    = 4
	lostSync       = 5
	latencyChanged = 6
	dropout        = 15
)

// object is a driver. It lies in the driver's own memory.
type object struct{ methods *[outputReady + 1]uintptr }

// call passes a double as its bits: Go puts each of the first four arguments in both kinds of register.
//
//go:uintptrescapes
func (o *object) call(m method, args ...uintptr) result {
	r, _, _ := syscall.SyscallN(o.methods[m], append([]uintptr{uintptr(unsafe.Pointer(o))}, args...)...)
	return result(r)
}

// signalOutput tells the driver that the block is filled, which saves some a block of latency. It
// reports whether the driver makes use of that. Audio thread.
func (o *object) signalOutput() bool {
	r, _, _ := syscall.SyscallN(o.methods[outputReady], uintptr(unsafe.Pointer(o)))
	return result(r).ok()
}

// pair calls a method that gives one figure for the inputs and one for the outputs.
func (o *object) pair(m method) (in, out int32, r result) {
	r = o.call(m, uintptr(unsafe.Pointer(&in)), uintptr(unsafe.Pointer(&out)))
	return in, out, r
}

// rate returns 0 if the driver knows none, as when its external clock is unplugged.
func (o *object) rate() float64 {
	var hz float64
	if !o.call(getRate, uintptr(unsafe.Pointer(&hz))).ok() || !(hz >= 1000 && hz <= 1e6) {
		return 0
	}
	return math.Round(hz)
}

func (o *object) tryRate(hz float64) {
	if bits := uintptr(math.Float64bits(hz)); o.call(testRate, bits).ok() {
		o.call(setRate, bits)
	}
}

// explain prefers the driver's own words for its last error.
func (o *object) explain(what string, r result) error {
	var text [512]byte // A driver may use 124, and some overstep that.
	o.call(lastError, uintptr(unsafe.Pointer(&text)))
	reason := windows.ByteSliceToString(text[:])
	if reason == "" {
		reason = failures[r]
	}
	if reason == "" {
		reason = "it gives no reason"
	}
	return fmt.Errorf("%s: %s", what, reason)
}

const driversKey = `SOFTWARE\ASIO`

// installed names the drivers. It loads none, since some take hold of their hardware when they load.
func installed() []string {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, driversKey, registry.ENUMERATE_SUB_KEYS)
	if err != nil {
		return nil
	}
	defer func() { _ = key.Close() }()
	names, _ := key.ReadSubKeyNames(0)
	return names
}

var createInstance = windows.NewLazySystemDLL("ole32.dll").NewProc("CoCreateInstance")

// load is for the apartment's thread.
func load(name string) (*object, error) {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, driversKey+`\`+name, registry.QUERY_VALUE)
	if err != nil {
		return nil, err
	}
	defer func() { _ = key.Close() }()
	text, _, _ := key.GetStringValue("CLSID")
	class, err := windows.GUIDFromString(text)
	if err != nil {
		return nil, fmt.Errorf("its entry in the registry has no valid CLSID (%q): install it again", text)
	}
	// A driver's class is the name of its interface too.
	var o *object
	id := unsafe.Pointer(&class)
	status, _, _ := createInstance.Call(uintptr(id), 0, windows.CLSCTX_INPROC_SERVER, uintptr(id), uintptr(unsafe.Pointer(&o)))
	if int32(status) < 0 || o == nil {
		return nil, fmt.Errorf("it would not load (error %#x): install its 64-bit version again", uint32(status))
	}
	return o, nil
}
