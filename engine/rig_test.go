package engine

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tutti/engine/control"
	"tutti/engine/internal/offline"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/latencycomp"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

const (
	rate = 48000
	beat = 24000 // frames, at 120 BPM
)

// scripted is a node whose Process is a test's function.
type scripted struct {
	nodes.Setup
	process func(*scripted, *nodes.Block)
	frame   int // frames processed before this block
}

func (n *scripted) Prepare(s nodes.Setup) error {
	n.Setup = s
	return nil
}

func (n *scripted) Process(b *nodes.Block) {
	n.process(n, b)
	n.frame += b.Len()
}

func nodeType(name string, process func(*scripted, *nodes.Block)) *nodes.Type {
	return &nodes.Type{Name: name, New: func() nodes.Node { return &scripted{process: process} }}
}

func source(name string, sample func(n *scripted, b *nodes.Block, i int) float32) *nodes.Type {
	t := nodeType(name, func(n *scripted, b *nodes.Block) {
		for i := range b.Len() {
			x := sample(n, b, i)
			b.Audio[0][i] += x
			b.Audio[1][i] += x
		}
	})
	t.Source = true
	return t
}

// ticker is an instrument that plays one frame for each note-on.
func ticker() *nodes.Type {
	t := nodeType("tick", func(_ *scripted, b *nodes.Block) {
		for _, m := range b.MIDI {
			if m.Kind() == nodes.NoteOn {
				b.Audio[0][m.Frame] += float32(m.Data1) / 256
				b.Audio[1][m.Frame] += float32(m.Data1) / 256
			}
		}
	})
	t.Source, t.Hears = true, true
	return t
}

// testCatalog adds four sources: "impulse" at position 0 of the transport,
// "tick", and the free-running "dc" and "sine".
func testCatalog(extra ...*nodes.Type) nodes.Catalog {
	return isolatable(slices.Concat(builtin.Catalog(), extra, nodes.Catalog{
		source("impulse", func(_ *scripted, b *nodes.Block, i int) float32 {
			if b.Sync.Playing && b.Sync.Position+nodes.Frames(i) == 0 {
				return 0.25
			}
			return 0
		}),
		ticker(),
		source("dc", func(*scripted, *nodes.Block, int) float32 { return 0.25 }),
		source("sine", func(n *scripted, _ *nodes.Block, i int) float32 {
			return float32(0.25 * math.Sin(2*math.Pi*47*float64(n.frame+i)/rate))
		}),
	}))
}

// sessionText expands the shorthand of the tests: 'quotes', <type> for a node
// with no settings, and D(n) for one that delays by n frames and reports that.
func sessionText(channels string) string {
	channels = strings.NewReplacer("'", `"`, "<", `{"type":"`, ">", `"}`, "D(", `{"type":"latency","params":{"frames":`, ")", "}}").Replace(channels)
	return `{"version": 1, "channels": [` + channels + `]}`
}

func open(t testing.TB, dir, channels string, catalog nodes.Catalog) *session.Document {
	t.Helper()
	doc, err := session.Open(File(t, dir, "test.json", sessionText(channels)), catalog)
	OK(t, err)
	return doc
}

// rig is an engine on a fake clock, with live channels honoured.
type rig struct {
	*offline.Engine
	t     testing.TB
	dir   string
	block func() int
	feed  *offline.Input
	// clock, if set, gives the host time of a block, and cable carries its MIDI.
	clock func(frame nodes.Frames) latencycomp.HostTime
	cable *midi.Cable
	heard []float32 // all that has left the first output
}

type rigOptions struct {
	block    int
	device   nodes.DeviceLatency
	loopback bool
	types    []*nodes.Type
	// live has nodes behave as under a real clock, and wait for nothing.
	live bool
}

func newRig(t testing.TB, channels string, o rigOptions) *rig {
	t.Helper()
	r, catalog := &rig{t: t, dir: t.TempDir()}, testCatalog(o.types...)
	device := control.Device{Block: o.block, Budget: control.Budget{Input: o.device.Input, Output: o.device.Output}}
	var err error
	r.Engine, err = offline.New(offline.Config{Library: catalog, Doc: open(t, r.dir, channels, catalog), Device: device, Hurried: o.live})
	OK(t, err)
	t.Cleanup(func() { _ = r.Close() })
	r.feed, err = offline.NewInput(offline.Rendering{Device: o.device, Loopback: o.loopback}, r.Device)
	OK(t, err)
	r.block = func() int { return r.Device.Block }
	return r
}

func (r *rig) try(line string) error {
	words, err := session.Words(line)
	OK(r.t, err)
	_, err = r.Do(control.Request{Words: words, Dir: r.dir})
	return err
}

// reload has the mixer play the rig's document, after a test has put another in its place.
func (r *rig) reload() { r.Loop.Call(r.Reload) }

func (r *rig) do(lines ...string) *rig {
	r.t.Helper()
	for _, line := range lines {
		OK(r.t, r.try(line))
	}
	return r
}

// run plays on, and returns the left output.
func (r *rig) run(frames int) []float32 {
	r.Fit()
	for left := frames; left > 0; {
		n, start := min(left, r.block()), r.Frame
		r.feed.Fill(r.In, start, n)
		if r.clock == nil {
			r.Step(n)
		} else {
			r.StepAt(n, r.clock(start), r.cable)
		}
		r.feed.Hear(r.Out, start, n)
		r.heard, left = append(r.heard, r.Out[0][:n]...), left-n
	}
	return r.heard[len(r.heard)-frames:]
}

func (r *rig) take(name string) []float32 {
	r.t.Helper()
	return ReadAudio(r.t, filepath.Join(r.dir, "takes", "001-"+name+".wav"))[0]
}

func (r *rig) warnings() string {
	return strings.Join(r.Status().Warnings, "\n")
}

// renderOf returns the left side of a render.
func renderOf(t testing.TB, doc *session.Document, catalog nodes.Catalog, r Rendering) []float32 {
	t.Helper()
	r.Output = filepath.Join(doc.Dir(), "out.wav")
	OK(t, Render(t.Context(), doc, catalog, r))
	return ReadAudio(t, r.Output)[0]
}

func wantHits(t testing.TB, signal []float32, want map[int]float32) {
	t.Helper()
	if got := Hits(signal); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("frames with sound: %.200v, want %.200v", fmt.Sprint(got), fmt.Sprint(want))
	}
}

// wantSmooth allows a full-scale fade of 5 ms, and no more.
func wantSmooth(t testing.TB, signal []float32) {
	t.Helper()
	if step := Steepest(signal); step > 1.0/240 {
		t.Errorf("the signal steps by %g", step)
	}
}

// lateReporter delays by 14,400 frames, but says so only after a second.
func lateReporter() *nodes.Type {
	lines := map[*scripted]*latencycomp.Delay{}
	return nodeType("late", func(n *scripted, b *nodes.Block) {
		if lines[n] == nil {
			lines[n] = latencycomp.NewDelay(n.MaxBlock, n.Rate.Frames(dsp.FadeTime))
			lines[n].Reserve(14400)
			n.Remote.Send(nodes.LatencyReport(0))
		}
		if n.frame >= rate {
			n.Remote.Send(nodes.LatencyReport(14400))
		}
		lines[n].Process(b.Audio, 14400)
	})
}
