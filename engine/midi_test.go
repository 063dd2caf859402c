package engine

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/latencycomp"
	"tutti/nodes"
)

// fourNotes is a bar of key 64 on each beat, each held for most of it.
const fourNotes = "MThd\x00\x00\x00\x06\x00\x00\x00\x01\x00\x60MTrk\x00\x00\x00\x19" +
	"\x00\x90\x40\x7F\x50\x40\x00\x10\x40\x7F\x50\x40\x00\x10\x40\x7F\x50\x40\x00\x10\x40\x7F\x50\x40\x00"

func (r *rig) hostTime(frame nodes.Frames) latencycomp.HostTime {
	return latencycomp.HostTime(r.Device.Rate.Duration(frame))
}

// departures returns what has been sent to ports since the last call.
func (r *rig) departures() (sent []patchbay.Timed) {
	for d := r.Bay.Departures.Front(); d != nil; d = r.Bay.Departures.Front() {
		sent = append(sent, *d)
		r.Bay.Departures.Pop()
	}
	return sent
}

func TestOneNoteReachesTwoInstrumentsOnOneSample(t *testing.T) {
	for _, second := range []string{"<tick>,D(1000)", "D(1000),<tick>"} {
		r := newRig(t, "{'name':'A','midi_in':'all','nodes':[<tick>]}, {'name':'B','midi_in':['virtual'],'nodes':["+second+"]}", rigOptions{})
		wantHits(t, r.do("midi 90 40 7F").run(3000), map[int]float32{1000: 0.5})
		wantHits(t, r.do("compensate off").run(beat), nil)
		if hits := Hits(r.do("midi 90 40 7F").run(3000)); len(hits) != 2 {
			t.Errorf("uncompensated: %v", hits)
		}
	}
	// The real synth, and MIDI that goes from one channel to another.
	const channels = "{'name':'A','midi_to':'B','nodes':[<synth>]}, {'name':'B','nodes':[<synth>,D(1000),{'type':'utility','params':{'invert':true}}]}"
	r := newRig(t, channels, rigOptions{block: 333})
	wantHits(t, r.do("note A 60 100").run(beat), nil)
	if dsp.Peak(r.do("set B/mute on").run(beat)) < 0.05 {
		t.Error("nothing was playing")
	}
}

func TestAChannelPicksWhatItHears(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_in':'Keys','midi_channel':2,'key_low':40,'key_high':70,'transpose':-8,'nodes':[<tick>]}", rigOptions{})
	keys, _ := r.Bay.Number("Keys")
	for message, want := range map[string]map[int]float32{"\x91\x28\x01": {177: 0.125}, "\x90\x28\x01": nil, "\x91\x27\x01": nil, "\x91\x47\x01": nil, "\x91\x28\x00": nil} {
		r.Bay.Receive(keys, []byte(message), r.hostTime(r.Frame+1))
		r.Bay.Receive(midi.Virtual, []byte(message), r.hostTime(r.Frame+1))
		wantHits(t, r.run(512), want)
	}
}

func TestLiveNotesKeepTheirSpacingOnAFakeClock(t *testing.T) {
	for _, block := range []int{64, 1024} {
		r := newRig(t, "{'name':'A','midi_in':'all','nodes':[<tick>]}", rigOptions{block: block})
		random := rand.New(rand.NewPCG(1, uint64(block)))
		var played []time.Duration
		for at := time.Second; at < 3*time.Second; at += time.Duration(1e5 + random.IntN(3e7)) {
			played = append(played, at)
		}
		// Each callback comes up to 0.3 ms late, and finds what has arrived by then.
		for waiting := played; r.Frame < 4*rate; r.Frame += nodes.Frames(block) {
			now := r.hostTime(r.Frame).Add(time.Duration(random.IntN(3e5)))
			for ; len(waiting) > 0 && latencycomp.HostTime(waiting[0]) <= now; waiting = waiting[1:] {
				r.Bay.Receive(midi.Virtual, []byte{0x90, 64, 1}, latencycomp.HostTime(waiting[0]))
			}
			r.Mixer.Process(nil, r.Out, block, now, nil)
			r.heard = append(r.heard, r.Out[0]...)
		}
		sounded := Onsets(r.heard, 0.1, 0)
		if len(sounded) != len(played) {
			t.Fatalf("%d of %d notes sounded", len(sounded), len(played))
		}
		for i := 1; i < len(played); i++ {
			if off := float64(sounded[i]-sounded[i-1]) - (played[i]-played[i-1]).Seconds()*rate; off < -1.1 || off > 1.1 {
				t.Errorf("blocks of %d: the gap before note %d is off by %.2f frames", block, i, off)
			}
		}
	}
}

func TestFutureEventsPlayOnTheirFrameAndLateOnesAtTheLatencyClock(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_in':'all','nodes':[<tick>]}", rigOptions{})
	r.run(1280)
	for key, frame := range map[byte]nodes.Frames{64: 5001, 32: 1000, 16: 2002} {
		r.Bay.Arrive(patchbay.Timed{Event: midi.Event{MIDI: nodes.MIDI{Status: 0x90, Data1: key, Data2: 1}}, Time: r.hostTime(frame)})
	}
	r.run(5000)
	wantHits(t, r.heard, map[int]float32{1280: 0.125, 2002: 0.0625, 5001: 0.25})
}

func TestAFileIsSentOutWhenItsAudioIsHeard(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_out':'Module','nodes':[<midiplayer>,<tick>]}, {'name':'B','nodes':[D(1000)]}", rigOptions{block: 777, device: nodes.DeviceLatency{Output: 300}})
	r.do("set A/1/file "+File(t, r.dir, "song.mid", fourNotes), "set A/1/loop on", "tempo 100", "play").run(6 * 28800)
	var heard, sent []int
	for i := range 6 {
		heard = append(heard, 1000+i*28800)
	}
	for _, d := range r.departures() {
		if d.Kind() == nodes.NoteOn && r.Bay.Name(d.Port) == "Module" {
			sent = append(sent, int(r.Device.Rate.Frames(time.Duration(d.Time)))-300)
		}
	}
	if got := Onsets(r.heard, 0.1, 0); !slices.Equal(got, heard) || !slices.Equal(sent, heard) {
		t.Errorf("heard on %v, and sent for %v", got, sent)
	}
}

func TestEveryNoteOnGetsItsNoteOff(t *testing.T) {
	const keyUp = "midi 803C00;midi B04000"
	for _, edits := range []string{
		"set B/2/bypass on;" + keyUp + ";set B/2/bypass off", "set A/midi_in none", "set A/midi_to none", "set A/transpose 5;" + keyUp, "set B/key_low 100;" + keyUp,
		"remove A", "unplug", "remove A/2;" + keyUp, "set A/2/frames 0;" + keyUp, "move B/2 1;" + keyUp, "map A/pan note 1 60;" + keyUp, "panic",
		"file;stop", "file;set A/1/bypass on", "file;remove A/1", "file;move A/1 2;stop", "file;set A/1/own_tempo on;stop", "file;rewind;stop",
	} {
		var down, ever midi.Held
		listener := nodeType("listener", func(_ *scripted, b *nodes.Block) {
			for _, m := range b.MIDI {
				if down.Note(m); m.Kind() == nodes.NoteOn {
					ever.Note(m)
				} else if m.Status == 0xB0 && m.Data1 == nodes.AllNotesOff {
					down = midi.Held{}
				}
			}
		})
		listener.Hears = true
		r := newRig(t, "{'name':'A','midi_in':'all','midi_to':'B','nodes':[<midiplayer>,D(3000)]}, {'name':'B','midi_out':'Module','nodes':[<synth>,<listener>]}",
			rigOptions{types: []*nodes.Type{listener}})
		if rest, file := strings.CutPrefix(edits, "file;"); file {
			r.do("set A/1/file "+File(t, r.dir, "song.mid", fourNotes), "play")
			edits = rest
		} else {
			r.do("midi B0407F", "midi 903C7F")
		}
		r.run(5000)
		for edit := range strings.SplitSeq(edits, ";") {
			if edit == "unplug" {
				r.Bay.Arrive(patchbay.Timed{Event: midi.Event{MIDI: nodes.MIDI{Status: midi.Unplugged}}})
			} else {
				r.do(edit)
			}
			r.run(200)
		}
		r.run(rate / 2)
		var out midi.Held
		for _, d := range r.departures() {
			if out.Note(d.MIDI); d.Status == 0xB0 && d.Data1 == nodes.AllNotesOff {
				out = midi.Held{}
			}
		}
		if ringing := dsp.Peak(r.run(1000)); ever.Empty() || !down.Empty() || !out.Empty() || ringing != 0 {
			t.Errorf("%s: played %t; let go in the node %t, at the port %t; the synth is at %g", edits, !ever.Empty(), down.Empty(), out.Empty(), ringing)
		}
	}
}

func TestRemoteAndMachineControlDriveTheTransport(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_in':'all','nodes':[{'type':'remote','params':{'on':'note','note':36}}]}", rigOptions{})
	for _, step := range [][2]string{
		{"902500", "false false"}, {"90257F", "false false"}, {"90247F", "true false"}, {"F07F7F0606F7", "true true"}, {"F07F7F0606F7", "true true"},
		{"F07F7F0607F7", "true false"}, {"F07F100601F7", "false false"}, {"F07F7F0602F7", "true false"}, {"F07F7F0605F7", "true false"},
	} {
		r.do("midi " + step[0]).run(256)
		if s := r.Status(); fmt.Sprint(s.Playing, s.Recording) != step[1] {
			t.Errorf("after %s: %+v", step[0], s)
		}
	}
	if head := r.Mixer.Status().Head; head.Position != 128 {
		t.Errorf("after a rewind: %+v", head)
	}
}

func TestMappings(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_in':'all','nodes':[<tick>,<filter>]}", rigOptions{})
	check := func(target string, steps ...string) {
		t.Helper()
		cmd, err := r.Parse([]string{"press", target}, "")
		OK(t, err)
		for _, step := range steps {
			message, want, _ := strings.Cut(step, "=")
			r.do("midi " + message).run(128)
			d, _ := r.Doc.Session().Dial(session.Target{Subject: cmd.Subject, Key: cmd.Arg(0)})
			if fmt.Sprint(d.Value) != want {
				t.Errorf("%s after %s: %g, want %s", target, message, d.Value, want)
			}
		}
	}
	r.do("learn A/pan")
	check("A/pan", "B00A7F=0", "B00A70=0", "B00A30=-0.24", "B00A00=-1")
	r.do("set A/pan 0.5") // The knob has to meet it again.
	check("A/pan", "B00A10=0.5", "B10A5F=0.5", "B00A5F=0.5", "B00A7F=1")
	if undo, _ := r.Doc.Steps(); undo != 4 {
		t.Errorf("%d undo steps", undo)
	}
	r.do("learn A/mute")
	check("A/mute", "90307F=0", "803000=0", "90307F=1", "803000=1", "90307F=0")
	if r.heard = nil; len(Hits(r.do("set A/pan 0", "midi 90307F").run(256))) != 0 {
		t.Error("a mapped note reached the instrument")
	}
	r.do("map A/2/bypass cc 1 80", "set mapping3/mode momentary")
	check("A/2/bypass", "B0507F=1", "B05000=0")
	r.do("map A/2/resonance cc 1 20", "set mapping4/mode relative", "set mapping4/max 50")
	check("A/2/resonance", "B0140A=14", "B0147B=12", "B0143F=37", "B0143F=50")
	r.do("set mapping4/mode relative64")
	check("A/2/resonance", "B01436=46")

	r.do("map tap cc 1 81", "map play program 1 5", "save")
	doc, err := session.Open(r.Doc.Path(), r.Types)
	OK(t, err)
	r.Doc = doc
	r.reload()
	for range 3 {
		r.do("midi B0517F", "midi B05100").run(rate / 2 * 5 / 4)
	}
	if r.do("midi C005").run(256); !r.Status().Playing || r.Status().Tempo != 96 || len(r.Performer.ListMappings()) != 6 {
		t.Errorf("after reopening: %+v, %q", r.Status(), r.Performer.ListMappings())
	}
}

func TestScenes(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<dc>,<utility>]}", rigOptions{block: 1000})
	r.do("store Loud", "set A/gain_db -inf", "set A/2/invert on", "store Quiet", "set scene1/on_bar on", "play").run(beat)
	r.do("midi C000").run(4 * beat)
	if at := slices.Index(r.heard, 0.25); at != 4*beat-1 || dsp.Peak(r.heard[:4*beat-480]) != 0 || r.Status().Scene != "Loud" {
		t.Errorf("the fade ends on frame %d", at)
	}
	if out := r.do("scene 2").run(1000); out[479] != 0 {
		t.Error("a scene that is not on the bar has waited")
	}
	wantSmooth(t, r.heard)

	// Whether a scene bypasses an echo or closes its send, it rings on.
	for _, channels := range []string{"{'name':'A','nodes':[<impulse>,<delay>]}", "{'name':'A','nodes':[<impulse>,<utility>],'sends':[{'to':'B'}]}, {'name':'B','nodes':[<reverb>]}"} {
		want := newRig(t, channels, rigOptions{}).do("play").run(rate)
		r = newRig(t, channels, rigOptions{}).do("store Wet", "set A/2/bypass on")
		_ = r.try("set A/send1/gain_db -inf")
		r.do("store Dry", "scene Wet", "play").run(1000)
		if r.do("scene Dry").run(rate - 1000); Difference(r.heard, want) != 0 || dsp.Peak(want[rate/2:]) == 0 {
			t.Errorf("the tail differs by %g", Difference(r.heard, want))
		}
	}
}

func TestAPortThatHoldsEveryKeyLetsGoOfThemAll(t *testing.T) {
	var down midi.Held
	listener := nodeType("listener", func(_ *scripted, b *nodes.Block) {
		for _, m := range b.MIDI {
			down.Note(m)
		}
	})
	listener.Hears = true
	r := newRig(t, "{'name':'A','midi_in':'all','nodes':[<listener>]}", rigOptions{types: []*nodes.Type{listener}})
	arrive := func(m nodes.MIDI) { r.Bay.Arrive(patchbay.Timed{Event: midi.Event{MIDI: m}}) }
	for channel := range byte(16) {
		for key := range byte(128) {
			arrive(nodes.MIDI{Status: nodes.NoteOn | channel, Data1: key, Data2: 1})
		}
		r.run(128)
	}
	held := down
	for range 10000 { // The queue is full, of releases at that.
		arrive(nodes.MIDI{Status: nodes.ControlChange, Data1: nodes.Sustain})
	}
	arrive(nodes.MIDI{Status: midi.Unplugged})
	if r.run(1280); !held.Has(nodes.MIDI{Status: nodes.NoteOn | 15, Data1: 127}) || !down.Empty() {
		t.Errorf("still down: %x", down)
	}
}
