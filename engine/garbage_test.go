package engine

import (
	"fmt"
	"runtime"
	"testing"

	"tutti/engine/control"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

// wantNoGarbage counts over whole seconds, since a mean per block would round
// an allocation on every beat down to none. The count is the whole process's, so
// a stray one from an earlier test's goroutine gets a second try.
func wantNoGarbage(t *testing.T, r *rig) {
	t.Helper()
	r.do("record").run(rate / 4)
	var meters []control.Meter
	var loudest float32
	count := func() float64 {
		runtime.GC() // So that no collection, which allocates too, is under way.
		return testing.AllocsPerRun(1, func() {
			for range 2 * rate / 128 {
				r.Step(128)
				r.GatherFaults()
				meters = r.Mixer.Meters(meters[:0])
				loudest = max(loudest, meters[0].Value[0])
			}
		})
	}
	allocations := count()
	if allocations != 0 {
		allocations = count()
	}
	if allocations != 0 || loudest == 0 {
		t.Errorf("%g allocations in 2 s, with a peak of %g", allocations, loudest)
	}
}

func demoRig(t testing.TB) *rig {
	r := newRig(t, "", rigOptions{})
	r.Doc = demo(t)
	r.reload()
	return r
}

func TestTheDemoAllocatesNothing(t *testing.T) { wantNoGarbage(t, demoRig(t)) }

func TestNoNodeAllocates(t *testing.T) {
	file := WriteWAV(t, t.TempDir(), "noise.wav", 44100, Noise(30000, 0.5, 1))
	song := File(t, t.TempDir(), "song.mid", fourNotes)
	for _, kind := range builtin.Catalog() {
		for _, preset := range kind.Presets {
			t.Run(kind.Name+"/"+preset.Name, func(t *testing.T) {
				r := newRig(t, fmt.Sprintf("{'name':'A','nodes':[<sine>,<%s>,<dc>]}", kind.Name), rigOptions{}).do("preset A/2 " + preset.Name)
				if kind.Find(nodes.File) >= 0 {
					r.do("set A/2/file " + map[bool]string{false: file, true: song}[kind.Speaks])
				}
				r.do("add A synth", "add A midiplayer", "set A/5/file "+song, "set A/5/loop on", "move A/5 1", "set A/midi_out virtual")
				wantNoGarbage(t, r)
			})
		}
	}
}

// BenchmarkDemo plays the demo at 48 kHz in blocks of 128, with its meters read
// 30 times a second.
func BenchmarkDemo(b *testing.B) {
	r := demoRig(b).do("play")
	r.Fit()
	var meters []control.Meter
	for i := 0; b.Loop(); i++ {
		if r.Step(128); i%12 == 0 {
			meters = r.Mixer.Meters(meters[:0])
		}
	}
	b.ReportMetric(100*b.Elapsed().Seconds()/r.Device.Rate.Duration(r.Frame).Seconds(), "%core")
}
