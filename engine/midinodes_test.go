package engine

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"tutti/engine/control"
	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// nodeRig has one MIDI node, with settings such as "gate=100 latch=on", between the ports.
func nodeRig(t *testing.T, kind, settings string, block int) *rig {
	t.Helper()
	r := newRig(t, "{'name':'A','midi_in':'all','midi_out':'Module','nodes':[<"+kind+">]}", rigOptions{block: block})
	return r.configure(settings)
}

func (r *rig) configure(settings string) *rig {
	r.t.Helper()
	for setting := range strings.FieldsSeq(settings) {
		r.do("set A/1/" + strings.Replace(setting, "=", " ", 1))
	}
	return r
}

// notesSent returns each note-on as KEY@FRAME, and each note-off as -KEY@FRAME.
func (r *rig) notesSent() string {
	var notes []string
	messages, frames := r.sent()
	for i, m := range messages {
		if sign, isNote := map[byte]string{nodes.NoteOn: "", nodes.NoteOff: "-"}[m[0]]; isNote {
			notes = append(notes, fmt.Sprint(sign, m[1], "@", frames[i]))
		}
	}
	return strings.Join(notes, " ")
}

func (r *rig) keysStruck() (keys []int) {
	for _, d := range r.departures() {
		if d.Kind() == nodes.NoteOn {
			keys = append(keys, int(d.Data1))
		}
	}
	return keys
}

func TestTheArpeggiatorsPatterns(t *testing.T) {
	for settings, want := range map[string]string{
		"":                         "[60 64 67 60 64 67 60 64]",
		"octaves=2":                "[60 64 67 72 76 79 60 64]",
		"pattern=down":             "[67 64 60 67 64 60 67 64]",
		"pattern=up-down":          "[60 64 67 64 60 64 67 64]",
		"pattern=down-up":          "[67 64 60 64 67 64 60 64]",
		"pattern=played octaves=2": "[64 60 67 76 72 79 64 60]",

		"pattern=chord octaves=2 division=1/4": "[64 60 67 76 72 79]",
	} {
		r := nodeRig(t, "arpeggiator", settings, 128).do("midi 904064", "midi 903C64", "midi 904364", "play")
		r.run(2 * beat)
		if got := fmt.Sprint(r.keysStruck()); got != want {
			t.Errorf("%s plays %s, want %s", settings, got, want)
		}
	}
	r := nodeRig(t, "arpeggiator", "pattern=random", 128).do("midi 904064", "midi 903C64", "midi 904364")
	r.run(8 * beat)
	if keys := r.keysStruck(); len(keys) != 32 || fmt.Sprint(slices.Compact(slices.Sorted(slices.Values(keys)))) != "[60 64 67]" || slices.Equal(keys[:29], keys[3:]) {
		t.Errorf("at random it plays %v", keys)
	}
}

func TestTheArpeggiatorKeepsTimeAtAnyBlockSize(t *testing.T) {
	for _, block := range []int{16, 333, 4096} {
		r := nodeRig(t, "arpeggiator", "swing=100", block).do("play")
		r.run(1000)
		r.do("midi 903C64").run(21000)
		r.do("midi 803C00").run(beat)
		if got, want := r.notesSent(), "60@8000 -60@10000 60@12000 -60@16000 60@20000 -60@22000"; got != want {
			t.Errorf("playing, in blocks of %d: %s", block, got)
		}

		r = nodeRig(t, "arpeggiator", "gate=100", block).do("tempo 130")
		r.run(1000)
		r.do("midi 903C64").run(12000)
		r.do("midi 803C00").run(beat)
		if got, want := r.notesSent(), "60@1000 -60@6538 60@6538 -60@12076 60@12077 -60@17615"; got != want {
			t.Errorf("stopped, in blocks of %d: %s", block, got)
		}
	}
}

func TestAnArpeggioIsHeardOnTheBeatBehindLatency(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_in':'all','nodes':[D(700),<arpeggiator>,<tick>,D(100)]}, {'name':'B','nodes':[<impulse>,D(1000)]}", rigOptions{block: 333})
	r.do("midi 904064", "play").run(14000)
	wantHits(t, r.heard, map[int]float32{1000: 0.5, 7000: 0.25, 13000: 0.25})
}

func TestTheArpeggiatorsLatchAndPedal(t *testing.T) {
	r := nodeRig(t, "arpeggiator", "latch=on", 250).do("play")
	want := func(keys string, commands ...string) {
		t.Helper()
		r.do(commands...).run(beat / 2)
		if got := fmt.Sprint(r.keysStruck()); got != keys {
			t.Errorf("after %q it plays %s, want %s", commands, got, keys)
		}
	}
	want("[60 64]", "midi 903C64", "midi 904064", "midi 803C00", "midi 804000")
	want("[62 62]", "midi 903E64", "midi 803E00")
	want("[]", "stop")
	want("[65 65]", "midi 904164", "midi 804100")
	want("[]", "panic")
	want("[65 65]", "midi 904164", "midi 804100")
	want("[]", "set A/1/latch off")
	want("[60 64]", "midi B0407F", "midi 903C64", "midi 803C00", "midi 904064", "midi 804000")
	want("[]", "midi B04000")
}

func TestChordsStayInTheirScale(t *testing.T) {
	for _, c := range []struct{ settings, key, want string }{
		{"", "3D", "[61 65 68]"},
		{"scale=major", "3E", "[62 65 69]"},
		{"scale=major", "47", "[71 74 77]"},
		{"scale=major", "3D", "[60 64 67]"},
		{"scale=minor root=A chord=seventh bass=on", "39", "[45 57 60 64 67]"},
		{"scale=major chord=major", "3E", "[62 65 69]"},
		{"chord=minor7 inversion=2", "3C", "[67 70 72 75]"},
		{"chord=single scale=minor-pentatonic root=A", "41", "[64]"},
		{"chord=ninth", "7A", "[122 126]"},
		{"bass=on", "05", "[5 9 12]"},
	} {
		if got := fmt.Sprint(nodeRig(t, "chord", c.settings, 128).send("90" + c.key + "64").keysStruck()); got != c.want {
			t.Errorf("%s on key %s plays %s, want %s", c.settings, c.key, got, c.want)
		}
	}
}

func TestANoteOfTwoChordsLastsUntilBothAreLetGo(t *testing.T) {
	r := nodeRig(t, "chord", "chord=octave", 128)
	r.send("903C64 904850").wantSent("903C64 904864 804800 904850 905450")
	r.configure("chord=minor").send("A03C10 803C00").wantSent("A03C10 A04810 803C00")
	r.send("804800 B0407F").wantSent("804800 805400 B0407F")
	r.send("B04000").wantSent("B04000")
}

func TestTheMIDIFilter(t *testing.T) {
	const all = "903C40 A03C10 B00140 B00001 C005 D020 E00050 F001F7 913D7F"
	for settings, want := range map[string]string{
		"":                         all,
		"notes=off pressure=off":   "B00140 B00001 C005 E00050 F001F7",
		"controllers=off bend=off": "903C40 A03C10 B00001 C005 D020 F001F7 913D7F",
		"programs=off sysex=off":   "903C40 A03C10 B00140 D020 E00050 913D7F",
		"channel=2 to_channel=16":  "F001F7 9F3D7F",

		"cc_from=1 cc_to=11 cc2_from=0":    strings.Replace(all, "B00140 B00001", "B00B40", 1),
		"velocity_curve=50":                strings.Replace(all, "903C40", "903C5A", 1),
		"velocity_curve=-50":               strings.Replace(all, "903C40", "903C21", 1),
		"velocity_min=80 velocity_max=100": strings.NewReplacer("903C40", "903C5A", "913D7F", "913D64").Replace(all),
	} {
		t.Run(settings, func(t *testing.T) { nodeRig(t, "midifilter", settings, 128).send(all).wantSent(want) })
	}
}

func TestTheMIDIFilterEndsThingsWhereItBeganThem(t *testing.T) {
	r := nodeRig(t, "midifilter", "to_channel=3 cc_from=4 cc_to=64", 128)
	r.send("903C40 B0047F E00050").wantSent("923C40 B2407F E20050")
	r.configure("to_channel=5 notes=off cc_from=none").send("803C00 B00400 E00040").wantSent("823C00 B24000 B40400 E20040 E40040")
}

func TestTheMonitorShowsWhatPassesAndChangesNothing(t *testing.T) {
	for _, isolate := range []string{"off", "on"} {
		r := nodeRig(t, "midimonitor", "isolate="+isolate, 128)
		lines := func() string {
			var view nodes.View
			result, err := r.Do(control.Request{Words: []string{"view", "A/1"}})
			OK(t, err)
			OK(t, json.Unmarshal(result, &view))
			return strings.Join(append(view.Lines, view.Caption), "\n")
		}
		r.run(beat)
		const messages = "903C64 F07E7F0901F7 B1407F E00000"
		r.send(messages).wantSent(messages)
		const want = "0.500\tCh. 1\tNote on C4 (60), velocity 100\n0.500\tSysEx\tF0 7E 7F 09 01 F7 (6 bytes)\n" +
			"0.500\tCh. 2\tCC 64 (sustain): 127\n0.500\tCh. 1\tBend -8192\nMessages: 4"
		if got := lines(); got != want {
			t.Errorf("it shows\n%s", got)
		}
		r.do("press A/1/clear").configure("show=others hex=on").send("803C00 C005")
		if got := lines(); got != "0.505\tCh. 1\tC0 05\nMessages: 1" {
			t.Errorf("then it shows\n%s", got)
		}
	}
}

const midiNodeChain = "{'name':'A','midi_in':'all','midi_out':'Module','nodes':[<midifilter>,<chord>,<arpeggiator>,<midimonitor>,D(300)]}"

func TestNoMIDINodeLeavesANoteOn(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
		r := newRig(t, midiNodeChain, rigOptions{block: 1024})
		r.block = func() int { return 1 + random.IntN(1024) }
		var in, out, ever midi.Held
		play := func(m nodes.MIDI) bool {
			in.Note(m)
			r.do(fmt.Sprintf("midi %X", []byte{m.Status, m.Data1, m.Data2}))
			return true
		}
		listen := func(frames int) {
			r.run(frames)
			for _, d := range r.departures() {
				out.Note(d.MIDI)
				if d.Kind() == nodes.NoteOn {
					ever.Note(d.MIDI)
				}
			}
		}
		for range 150 {
			channel, node := byte(random.IntN(2)), fmt.Sprint("A/", 1+random.IntN(4))
			switch random.IntN(6) {
			case 0, 1, 2:
				key := nodes.MIDI{Status: nodes.NoteOn | channel, Data1: byte(60 + random.IntN(8)), Data2: 100}
				if in.Has(key) {
					key.Status = nodes.NoteOff | channel
				}
				play(key)
			case 3:
				play(nodes.MIDI{Status: nodes.ControlChange | channel, Data1: nodes.Sustain, Data2: byte(127 * random.IntN(2))})
			case 4:
				setting := pick("bypass on", "bypass off", "to_channel 0", "to_channel 2", "to_channel 9", "channel 0", "channel 1", "notes on", "controllers off",
					"chord ninth", "chord single", "scale blues", "inversion 2", "pattern chord", "pattern up", "division 1/32", "gate 100", "octaves 3")
				_ = r.try("set " + node + "/" + setting) // Most nodes have no such parameter.
			default:
				_ = r.try(pick("play", "stop", "rewind", "tempo 200", "undo", "reload "+node, "move "+node+" 1"))
			}
			listen(1 + random.IntN(2000))
		}
		in.Release(play)
		listen(rate)
		if !out.Empty() || ever.Empty() {
			t.Errorf("seed %d: played %t, and still down: %v", seed, !ever.Empty(), out)
		}
	}
}

func TestTheMIDINodesAllocateNothing(t *testing.T) {
	r := newRig(t, midiNodeChain, rigOptions{block: 4096})
	r.do("set A/2/chord ninth", "set A/2/scale dorian", "set A/3/octaves 4", "set A/3/division 1/32", "add A midiplayer")
	r.do("set A/6/file "+songFile(t, r.dir, "0:C005 0:90407F 10:B00140 20:804000 480:FF2F00"), "set A/6/loop on", "set A/6/own_tempo on", "play").run(4096)
	cable, struck := midi.NewCable(), 0
	messages := [][]byte{{0x80, 50, 0}, {0x90, 50, 99}, {0x90, 60, 99}, {0xB0, 1, 5}, {0xE0, 0, 3}, {0xA0, 60, 1}, []byte(gmReset)}
	// The whole stretch is one run, so that a rare allocation is not rounded away.
	allocations := testing.AllocsPerRun(1, func() {
		for range 20 {
			cable.In.Clear()
			cable.Out.Clear()
			for _, m := range messages {
				cable.Receive(midi.Virtual, 7, m)
			}
			r.Mixer.Process(nil, r.Out, 4096, 0, cable)
			for _, e := range cable.Out {
				if e.Kind() == nodes.NoteOn {
					struck++
				}
			}
		}
	})
	if allocations != 0 || struck < 40 {
		t.Errorf("%g allocations, for %d notes", allocations, struck)
	}
}
