package patchbay

/*
// RtMidi is compiled by gomidi. This one call of it is made directly.
void rtmidi_close_port(void *device);
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"runtime"
	"strings"

	"gitlab.com/gomidi/midi/v2/drivers/rtmididrv/imported/rtmidi"

	"tutti/internal/media/midi"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/identity"
)

// native is the system's own MIDI: ALSA, Core MIDI or WinMM. It uses the lower
// of gomidi's two layers, since the upper rounds times to milliseconds, panics
// on a long sysex, and loses the first messages.
type native struct {
	bay *Bay
	// listers are an input and an output that are never opened, and only list the ports.
	listers [2]rtmidi.MIDI
}

// Native opens the system's own MIDI, or returns nil if it has none or
// TUTTI_MIDI is "off".
func Native(bay *Bay) midi.System {
	if os.Getenv("TUTTI_MIDI") == "off" {
		return nil
	}
	// ALSA prints an error with every try.
	if _, err := os.Stat("/dev/snd/seq"); err != nil && runtime.GOOS == "linux" && len(rtmidi.CompiledAPI()) == 1 {
		return nil
	}
	in, inErr := rtmidi.NewMIDIIn(rtmidi.APIUnspecified, identity.Name, 1)
	out, outErr := rtmidi.NewMIDIOut(rtmidi.APIUnspecified, identity.Name)
	if inErr != nil || outErr != nil {
		return nil
	}
	return &native{bay, [2]rtmidi.MIDI{in, out}}
}

// numbering matches what ALSA and WinMM put after a name, which is not stable.
var numbering = func() *regexp.Regexp {
	if runtime.GOOS == "windows" {
		return regexp.MustCompile(` \d+$`)
	}
	return regexp.MustCompile(` \d+:\d+$`)
}()

func addresses(lister rtmidi.MIDI) (all []string) {
	count, _ := lister.PortCount()
	for i := range count {
		address, _ := lister.PortName(i) // One that has just gone has none.
		all = append(all, address)
	}
	return all
}

func (n *native) Plugs() (plugs []midi.Plug) {
	for side, lister := range n.listers {
		if runtime.GOOS != "windows" {
			plugs = append(plugs, midi.Plug{Name: midi.VirtualName, Output: side == 1})
		}
		plugs = append(plugs, plugsOf(addresses(lister), side == 1)...)
	}
	return plugs
}

// plugsOf names ports so that a device is known again under another number.
func plugsOf(addresses []string, output bool) (plugs []midi.Plug) {
	seen := map[string]int{}
	for _, address := range addresses {
		name := numbering.ReplaceAllString(address, "")
		// ALSA's "Keys:Keys MIDI 1" says it twice.
		if client, port, ok := strings.Cut(name, ":"); ok && strings.HasPrefix(port, client) {
			name = port
		}
		seen[name]++
		if seen[name] > 1 {
			name = fmt.Sprintf("%s #%d", name, seen[name])
		}
		if address != "" && !strings.HasPrefix(address, identity.Name) {
			// A through port would bring back whatever is sent to it.
			plugs = append(plugs, midi.Plug{Name: name, Address: address, Output: output, Hardware: !strings.Contains(name, "Midi Through")})
		}
	}
	return plugs
}

// errRefused stands in for RtMidi's own error, whose text lies in memory that it has freed.
var errRefused = errors.New("the system would not open the port")

func (n *native) Open(plug midi.Plug, port midi.Port) (midi.Connection, error) {
	var device rtmidi.MIDI
	var c midi.Connection
	if plug.Output {
		out, err := rtmidi.NewMIDIOut(rtmidi.APIUnspecified, identity.Name)
		if err != nil {
			return nil, errRefused
		}
		device, c = out, nativeOut{out}
	} else {
		in, err := rtmidi.NewMIDIIn(rtmidi.APIUnspecified, identity.Name, 1)
		if err != nil {
			return nil, errRefused
		}
		_ = in.IgnoreTypes(false, false, true) // MMC is sysex; only sensing is of no use.
		_ = in.SetCallback(func(_ rtmidi.MIDIIn, data []byte, _ float64) { n.bay.Receive(port, data, hostclock.Now()) })
		device, c = in, nativeIn{in}
	}
	name := "in"
	if plug.Output {
		name = "out"
	}
	err := errRefused
	if plug.Address == "" {
		err = device.OpenVirtualPort(name)
	}
	// A port is opened by its index, which holds only in the list of the device that opens it.
	for i, address := range addresses(device) {
		if address == plug.Address && address != "" && err != nil {
			err = device.OpenPort(i, name)
		}
	}
	if err != nil {
		c.Close()
		return nil, errRefused
	}
	return c, nil
}

// handleField is the private field in which gomidi keeps RtMidi's handle of an input.
// A test checks that against gomidi's source.
const handleField = "in"

type nativeIn struct{ in rtmidi.MIDIIn }

func (nativeIn) Alive() bool { return true }

// Close stops the input first. gomidi's own forgets the callback before it does
// that, and a message in between would panic on a C thread.
func (c nativeIn) Close() {
	handle := reflect.ValueOf(c.in).Elem().FieldByName(handleField)
	C.rtmidi_close_port(handle.UnsafePointer())
	_ = c.in.Close()
}

type nativeOut struct{ out rtmidi.MIDIOut }

func (nativeOut) Alive() bool              { return true }
func (c nativeOut) Send(data []byte) error { return c.out.SendMessage(data) }
func (c nativeOut) Close()                 { _ = c.out.Close() }
