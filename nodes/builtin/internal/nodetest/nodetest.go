// Package nodetest plays one built-in node, for its tests.
package nodetest

import (
	"io"
	"math"
	"slices"
	"testing"

	"tutti/internal/dsp"
	"tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

// Rate is the sample rate of every test.
const Rate = 48000

const block = 256

// Host plays one node, with the transport running at 120 BPM in 4/4.
type Host struct {
	Node    nodes.Node
	Values  nodes.Values
	Sync    nodes.Sync
	Side    []float32    // the sidechain, or nil
	Notes   []nodes.MIDI // for the next block
	Frame   nodes.Frames // how many have been played
	Latency nodes.Frames // as the node last reported it

	t    testing.TB
	kind *nodes.Type
}

// New prepares a node with settings such as "ratio=4 attack_ms=10".
func New(t testing.TB, kind *nodes.Type, settings string) *Host {
	t.Helper()
	return Restore(t, kind, settings, nil)
}

// Restore is [New] with a state that such a node has saved.
func Restore(t testing.TB, kind *nodes.Type, settings string, state []byte) *Host {
	t.Helper()
	h := &Host{t: t, kind: kind, Values: kind.Defaults()}
	h.Sync = nodes.Sync{Rate: Rate, Tempo: 120, Metre: nodes.Metre{Count: 4, Unit: 4}, Playing: true}
	h.Set(param.Preset("", settings).Values)
	h.Node = kind.New()
	testkit.OK(t, h.Node.Prepare(nodes.Setup{Rate: Rate, MaxBlock: block, Values: h.Values, Remote: h, State: state, Offline: true}))
	if closer, ok := h.Node.(io.Closer); ok {
		t.Cleanup(func() { testkit.OK(t, closer.Close()) })
	}
	h.Set(nil)
	return h
}

// Send notes a latency report, and ignores any other event.
func (h *Host) Send(e nodes.Event) {
	if frames, ok := e.Latency(); ok {
		h.Latency = frames
	}
}

// Set changes parameters by their keys.
func (h *Host) Set(settings map[string]string) {
	h.t.Helper()
	h.Values = slices.Clone(h.Values)
	for key, text := range settings {
		i, err := h.kind.Param(key)
		testkit.OK(h.t, err)
		h.Values[i], err = h.kind.Params[i].Parse(text)
		testkit.OK(h.t, err)
	}
	if updater, ok := h.Node.(nodes.Updater); ok {
		updater.Update(h.Values)
	}
}

// Play feeds a signal to both sides, and returns what the node makes of it.
func (h *Host) Play(in []float32) dsp.Stereo {
	out := dsp.Stereo{slices.Clone(in), slices.Clone(in)}
	for at := 0; at < len(in); at += block {
		end := min(len(in), at+block)
		b := nodes.Block{
			Audio: dsp.Slice(out, at, end), Send: dsp.NewStereo(end - at),
			Values: h.Values, Sync: h.Sync, Now: h.Sync, MIDI: h.Notes, Frame: h.Frame,
		}
		if h.Side != nil {
			b.Side = dsp.Stereo{h.Side[at:end], h.Side[at:end]}
		} else if h.kind.Side >= nodes.DeviceInput {
			b.Side = dsp.Stereo{in[at:end], in[at:end]}
		}
		h.Node.Process(&b)
		if ticker, ok := h.Node.(nodes.Ticker); ok {
			ticker.Tick()
		}
		h.Notes = nil
		h.Frame += nodes.Frames(end - at)
		h.Sync = h.Sync.After(nodes.Frames(end - at))
	}
	return out
}

// Hear plays half a second from some messages on, and returns the left side.
func (h *Host) Hear(notes ...nodes.MIDI) []float32 {
	h.Notes = notes
	return h.Play(make([]float32, Rate/2))[0]
}

// NoteOn strikes a key on the first channel.
func NoteOn(key, velocity byte) nodes.MIDI {
	return nodes.MIDI{Status: nodes.NoteOn, Data1: key, Data2: velocity}
}

// NoteOff releases a key on the first channel.
func NoteOff(key byte) nodes.MIDI { return nodes.MIDI{Status: nodes.NoteOff, Data1: key} }

// Control moves a controller on the first channel.
func Control(number, value byte) nodes.MIDI {
	return nodes.MIDI{Status: nodes.ControlChange, Data1: number, Data2: value}
}

// Hz returns the frequency of a MIDI key.
func Hz(key float64) float64 { return 440 * math.Exp2((key-69)/12) }

// Impulse returns n frames, of which the first is 1 and the others are 0.
func Impulse(n int) []float32 { return append([]float32{1}, make([]float32, n-1)...) }

// PeakDB returns a signal's peak in decibels.
func PeakDB(s []float32) float64 { return dsp.Decibels(dsp.Peak(s)) }

// Near fails the test if a figure is further from the wanted one than allowed, or is NaN.
func Near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.4g, want %.4g", what, got, want)
	}
}
