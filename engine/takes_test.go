package engine

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

func TestALoopersRepeatsLieInATakeWhereTheyWereHeard(t *testing.T) {
	const input = "{'type':'input','params':{'channels':'3'}}"
	for name, channels := range map[string]string{
		"after an input": "{'name':'Loop','record':true,'nodes':[" + input + ",D(40),<looper>]}",
		"live":           "{'name':'Loop','record':true,'live':true,'nodes':[" + input + ",D(40),<looper>,<looper>]}",
		"isolated":       "{'name':'Loop','record':true,'nodes':[" + input + ",D(40),{'type':'looper','isolate':true}]}",
		"on a bus":       "{'name':'Loop','record':true,'nodes':[D(0),D(40),<looper>]}, {'name':'In','output':'Loop','nodes':[" + input + "]}",
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "{'name':'Cue','device':'3','nodes':[<downbeat>]}, {'name':'Slow','nodes':[D(700)]},"+channels,
				rigOptions{device: nodes.DeviceLatency{Input: 800, Output: 1600}, loopback: true, types: []*nodes.Type{everyBar()}})
			r.do("set Loop/3/bars 1", "record").press("record").runTo(bar + beat)
			r.do("set Cue/mute on").runTo(2*bar + beat)
			r.do("stop").run(beat)
			wantHits(t, r.take("Loop"), map[int]float32{0: 1.0 / 16, bar: 2.0 / 16, 2 * bar: 1.0 / 16})
		})
	}
}

func TestAFileBesideAnInputLiesOnItsBeatInATake(t *testing.T) {
	r := newRig(t, "{'name':'A','record':true,'nodes':[<input>,<downbeat>]}",
		rigOptions{device: nodes.DeviceLatency{Input: 800, Output: 1600}, types: []*nodes.Type{everyBar()}})
	r.do("record").run(bar + beat)
	r.do("stop").run(beat)
	wantHits(t, r.take("A"), map[int]float32{0: 1.0 / 16, bar: 1.0 / 16})
}

// keysRig has 4,800 frames of latency on another path, and 1,600 in the output.
func keysRig(t *testing.T, channels string) *rig {
	return newRig(t, "{'name':'Slow','nodes':[D(4800)]},"+channels, rigOptions{block: 100, device: nodes.DeviceLatency{Input: 300, Output: 1600}})
}

// midiTake lists a take's messages, each with the frame that it is on.
func (r *rig) midiTake(name string) (lines []string) {
	r.t.Helper()
	song, err := midi.ReadFile(filepath.Join(r.dir, "takes", "001-"+name+".mid"))
	OK(r.t, err)
	for _, e := range song.Events {
		lines = append(lines, fmt.Sprintf("%.0f %02X%02X%02X", math.Round(e.Seconds*rate/10)*10, e.Status, e.Data1, e.Data2))
	}
	return lines
}

func TestAKeyboardsTakeLiesOnTheBeatThatWasHeard(t *testing.T) {
	for name, channels := range map[string]string{
		"not live":     "{'name':'Keys','record':true,'midi_in':['all'],'nodes':[<tick>,D(300)]}",
		"live":         "{'name':'Keys','record':true,'live':true,'midi_in':['all'],'nodes':[<tick>,D(300)]}",
		"by a route":   "{'name':'Keys','record':true,'nodes':[<tick>]}, {'name':'In','midi_in':['all'],'midi_to':['Keys'],'nodes':[D(200)]}",
		"into a loop":  "{'name':'Keys','record':true,'midi_in':['all'],'nodes':[<tick>,<looper>]}",
		"beside a bus": "{'name':'Keys','record':true,'midi_in':['all'],'nodes':[<tick>]}, {'name':'In','output':'Keys','nodes':[<input>]}",
	} {
		t.Run(name, func(t *testing.T) {
			r := keysRig(t, channels).do("record")
			r.runTo(2 * beat).do("midi 904064").runTo(3 * beat).do("midi 804000").runTo(bar)
			r.do("stop").run(beat)
			// Where a keyboard and an audio input meet, the take is lined up for the input.
			at := 2 * beat
			if name == "beside a bus" {
				at -= 300
			}
			wantHits(t, r.take("Keys"), map[int]float32{at: 0.25})
			if got, want := r.midiTake("Keys"), []string{fmt.Sprint(at, " 904064"), fmt.Sprint(at+beat, " 804000")}; !slices.Equal(got, want) {
				t.Errorf("the MIDI file has %q, want %q", got, want)
			}
		})
	}
}

func TestAPatternOnAChannelWithAKeyboardStaysOnItsBeat(t *testing.T) {
	r := keysRig(t, "{'name':'D','record':true,'midi_in':['all'],'nodes':[<drums>]}").do("record")
	r.run(beat)
	r.do("stop").run(beat)
	if files, _ := filepath.Glob(filepath.Join(r.dir, "takes", "*.mid")); len(files) > 0 {
		t.Errorf("with no notes there is %q", files)
	}
	if got := Difference(r.take("D"), r.take("Master")); got > 1e-6 {
		t.Errorf("its take differs from what was heard by %g", got)
	}
}

func TestAMIDITakeIsWholeAtBothEndsAndFollowsTheTempo(t *testing.T) {
	r := keysRig(t, "{'name':'Keys','record':true,'midi_in':['all'],'nodes':[<tick>]}")
	r.do("set count_in 1", "midi C005", "midi B0407F", "record")
	r.runTo(bar - 500).do("midi 903C50") // a little early
	r.run(bar + 2*beat - int(r.Frame))
	r.do("tempo 60").runTo(bar + 4*beat).do("midi 904064").run(beat)
	if got := r.midiTake("Keys"); len(got) != 4 {
		t.Errorf("while it is recorded, the file has %q", got)
	}
	end := int(r.Frame) - bar
	r.do("stop").run(beat)
	got := r.midiTake("Keys")
	want := []string{"0 B0407F", "0 C00500", "0 903C50", "96000 904064"}
	if len(got) != 7 || !slices.Equal(got[:4], want) {
		t.Fatalf("the file has %q", got)
	}
	song, err := midi.ReadFile(filepath.Join(r.dir, "takes", "001-Keys.mid"))
	OK(t, err)
	if song.Events[3].Beat != 3 || math.Abs(song.End.Seconds*rate-float64(end)) > 2 || len(r.take("Keys")) != end {
		t.Errorf("the second note is on beat %g, and the file ends at %g s", song.Events[3].Beat, song.End.Seconds)
	}
	for _, e := range song.Events[4:] {
		if !midi.Releases(e.MIDI) {
			t.Errorf("it ends with %+v", e)
		}
	}
}
