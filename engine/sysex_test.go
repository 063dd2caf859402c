package engine

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

const gmReset = "\xF0\x7E\x7F\x09\x01\xF7"

// dumpOf returns a system exclusive message of a length, in which no two neighbours are alike.
func dumpOf(length int) string {
	data := make([]byte, length)
	for i := range data {
		data[i] = byte(i % 127)
	}
	data[0], data[length-1] = midi.SysEx, midi.EndSysEx
	return string(data)
}

func inject(message string) string { return fmt.Sprintf("midi %X", message) }

// sent returns the bytes of what has gone to ports since the last call, and the frames on which it is heard.
func (r *rig) sent() (messages []string, frames []nodes.Frames) {
	room := new(midi.Room)
	for _, d := range r.departures() {
		messages = append(messages, string(d.Bytes(room)))
		frames = append(frames, r.Device.Rate.Frames(time.Duration(d.Time)))
	}
	return messages, frames
}

func wantMessages(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("the port got %.12X, want %.12X", got, want)
	}
}

// librarianType says again all that it hears, in order, with 0x7D as each dump's maker.
var librarianType = func() nodes.Type {
	room := new(midi.Room)
	t := nodeType("librarian", func(_ *scripted, b *nodes.Block) {
		done := 0
		for _, m := range b.SysEx {
			for ; done < m.After; done++ {
				b.Emit(b.MIDI[done])
			}
			size := copy(room[:], m.Data)
			room[1] = 0x7D
			b.EmitSysEx(m.Frame, room[:size])
		}
		for _, m := range b.MIDI[done:] {
			b.Emit(m)
		}
	})
	t.Hears, t.Speaks, t.Swallows, t.SysEx = true, true, true, true
	return *t
}()

func TestSysExTakesTheRoutesAndDelaysThatNotesDo(t *testing.T) {
	const channels = "{'name':'A','midi_in':'all','midi_channel':2,'key_high':10,'transpose':3,'midi_to':'B','nodes':[<synth>,D(1000)]}," +
		"{'name':'B','midi_out':'Module','nodes':[D(500),<tick>]}"
	for _, length := range []int{2, 6, 8, 9, 4104, nodes.LongestSysEx} {
		r := newRig(t, channels, rigOptions{block: 333})
		r.do("midi C105", inject(dumpOf(length)), "midi C106").run(3000)
		messages, frames := r.sent()
		wantMessages(t, messages, "\xC1\x05", dumpOf(length), "\xC1\x06")
		if !slices.Equal(frames, []nodes.Frames{1500, 1500, 1500}) {
			t.Errorf("they left on %v", frames)
		}
	}
}

func TestANodeHearsAndEmitsSysExInOrderInTheEngineAndApart(t *testing.T) {
	for _, isolate := range []string{"off", "on"} {
		r := newRig(t, "{'name':'A','midi_in':'all','midi_out':'Module','nodes':[<librarian>]}", rigOptions{types: []*nodes.Type{&librarianType}})
		r.do("set A/1/isolate " + isolate).run(beat)
		dump := dumpOf(nodes.LongestSysEx)
		r.do(inject(gmReset), "midi C005", inject(dump), "midi B00764", inject(gmReset)).run(256)
		messages, _ := r.sent()
		wantMessages(t, messages, "\xF0\x7D"+gmReset[2:], "\xC0\x05", "\xF0\x7D"+dump[2:], "\xB0\x07\x64", "\xF0\x7D"+gmReset[2:])

		r.do("set A/1/bypass on", inject(gmReset)).run(256)
		messages, _ = r.sent()
		wantMessages(t, messages, gmReset)
	}
}

func TestSysExPassesByANodeThatSwallowsOnlyNotes(t *testing.T) {
	deaf := nodeType("deaf", func(_ *scripted, b *nodes.Block) {
		if len(b.SysEx) > 0 || b.EmitSysEx(0, []byte(gmReset)) || slices.ContainsFunc(b.MIDI, func(m nodes.MIDI) bool { return m.Status >= 0xF0 }) {
			t.Error("a node that has not asked for SysEx has met it")
		}
	})
	deaf.Hears, deaf.Speaks, deaf.Swallows = true, true, true
	r := newRig(t, "{'name':'A','midi_in':'all','midi_out':'Module','nodes':[<deaf>]}", rigOptions{types: []*nodes.Type{deaf}})
	r.do("midi 903C7F", inject(gmReset)).run(256)
	messages, _ := r.sent()
	wantMessages(t, messages, gmReset)
}

func TestSysExAllocatesNothingOnTheAudioThread(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_in':'all','midi_out':'Module','nodes':[D(200),<librarian>]}", rigOptions{types: []*nodes.Type{&librarianType}})
	cable, dump := midi.NewCable(), []byte(dumpOf(4104))
	passed := 0
	allocations := testing.AllocsPerRun(50, func() {
		cable.In.Clear()
		cable.Out.Clear()
		cable.Receive(midi.Virtual, 7, dump)
		r.Mixer.Process(nil, r.Out, 128, 0, cable)
		for _, e := range cable.Out {
			passed += len(cable.Bytes(e))
		}
	})
	if allocations != 0 || passed != 50*len(dump) {
		t.Errorf("%g allocations, and %d bytes have passed", allocations, passed)
	}
}

func TestBadOrOverlongSysExIsNamed(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_in':'all','midi_out':'Module'}", rigOptions{})
	Refused(t, r.try(inject(dumpOf(nodes.LongestSysEx+1))), "16385", "16384")
	Refused(t, r.try("midi F0 7E 7F"), "not a MIDI message")
	Refused(t, r.try("midi F0 7E 90 F7"), "not a MIDI message")
	for range 3 {
		r.Bay.Receive(midi.Virtual, []byte(dumpOf(nodes.LongestSysEx+1)), 0)
	}
	r.run(512)
	messages, _ := r.sent()
	if len(messages) != 0 || len(r.Latest) != 1 || !strings.Contains(r.Latest[0].Text, "from virtual was dropped") {
		t.Errorf("%d messages have passed, with the notices %v", len(messages), r.Latest)
	}
}

func TestSysExPassesBetweenTheSystemsPorts(t *testing.T) {
	Home(t)
	f := useFakeMIDI(t)
	newStage(t, "{'name':'A','midi_in':'Keys','midi_out':'Keys'}", null)
	f.plug(t, "20:0")
	dump := dumpOf(4104)
	Eventually(t, "the dump comes back whole", func() (whole bool) {
		for piece := range slices.Chunk([]byte(dump), 1024) { // Windows delivers it so.
			f.play(string(piece))
		}
		f.with(func() { whole = slices.Contains(f.sent, dump) })
		return whole
	})
}

func TestSysExPassesWholeOnJack(t *testing.T) {
	Home(t)
	server := StartJack(t, rate, period)
	dump := Start(t, "stdbuf", "-oL", "jack_midi_dump", "dump")
	s := newStage(t, "{'name':'A','midi_in':'all','midi_out':'virtual','nodes':[D(300)]}", control.Audio{})
	t.Cleanup(func() { s.crash(); server.End(syscall.SIGTERM) })
	JackPort(t, "tutti:midi_in")
	patch(t, "tutti:midi_out", "dump:input")
	Eventually(t, "the reset comes out", func() bool {
		s.do(inject(gmReset))
		return strings.Contains(dump.Said(), "f0 7e 7f 09 01 f7")
	})
	// This program sends SysEx of a size, and counts only what comes back byte for byte.
	for _, size := range []string{"6", "4104", "16384"} {
		said := Run(t, "jack_midi_latency_test", "-m", size, "-s", "3", "-t", "20", "tutti:midi_in", "tutti:midi_out")
		if !strings.Contains(said, "Messages received: 3") {
			t.Errorf("%s bytes: %s", size, said)
		}
	}
}
