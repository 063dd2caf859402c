package engine

import (
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"syscall"
	"testing"

	"tutti/engine/control"
	"tutti/engine/internal/device"
	"tutti/engine/internal/patchbay"
	"tutti/internal/media/midi"
	"tutti/internal/platform/hostclock"
	. "tutti/internal/testkit"
)

// fakeMIDI is a MIDI system with one device, "Keys", which a test plugs in.
type fakeMIDI struct {
	bay     *patchbay.Bay
	mu      sync.Mutex
	address string
	in      *midi.Port
	sent    []string
}

type fakeConnection struct {
	*fakeMIDI
	output bool
}

func useFakeMIDI(t *testing.T) *fakeMIDI {
	f, before := &fakeMIDI{}, device.NativeMIDI
	t.Cleanup(func() { device.NativeMIDI = before })
	device.NativeMIDI = func(bay *patchbay.Bay) midi.System {
		f.bay = bay
		return f
	}
	return f
}

func (f *fakeMIDI) with(do func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	do()
}

func (f *fakeMIDI) Plugs() (plugs []midi.Plug) {
	f.with(func() {
		if f.address != "" {
			plugs = []midi.Plug{{Name: "Keys", Address: f.address, Hardware: true}, {Name: "Keys", Address: f.address, Output: true}}
		}
	})
	return plugs
}

func (f *fakeMIDI) Open(plug midi.Plug, port midi.Port) (midi.Connection, error) {
	if !plug.Output {
		f.with(func() { f.in = &port })
	}
	return fakeConnection{f, plug.Output}, nil
}

func (c fakeConnection) Alive() bool { return true }

func (c fakeConnection) Close() {
	if !c.output {
		c.with(func() { c.in = nil })
	}
}

func (c fakeConnection) Send(data []byte) error {
	c.with(func() { c.sent = append(c.sent, string(data)) })
	return nil
}

func (f *fakeMIDI) play(message string) (open bool) {
	f.with(func() {
		if open = f.in != nil; open {
			f.bay.Receive(*f.in, []byte(message), hostclock.Now())
		}
	})
	return open
}

func (f *fakeMIDI) plug(t *testing.T, address string) {
	t.Helper()
	f.with(func() { f.address = address })
	Eventually(t, "the port follows", func() bool { return f.play("") == (address != "") })
}

func TestAPortReturnsUnderAnotherNumber(t *testing.T) {
	Home(t)
	f := useFakeMIDI(t)
	s := newStage(t, "{'name':'A','midi_in':'Keys','midi_out':'Keys','transpose':1}", null).do("learn play")
	f.plug(t, "20:0")
	f.play("\xB0\x50\x7F")
	Eventually(t, "it has learnt", func() bool { return len(answer[[]string](s, "mappings")) == 1 })
	f.plug(t, "")
	f.plug(t, "24:0")
	f.play("\xB0\x50\x7F")
	Eventually(t, "the mapping and the route work", func() (sent bool) {
		f.play("\x90\x3C\x7F")
		f.with(func() { sent = slices.Contains(f.sent, "\x90\x3D\x7F") })
		return sent && s.status().Playing
	})
	s.do("quit").crash()
	if last := f.sent[len(f.sent)-1]; last != "\x80\x3D\x00" {
		t.Errorf("the last that it sent was %X", last)
	}
}

func TestAFloodAndALongSysexDoNoHarm(t *testing.T) {
	Home(t)
	f := useFakeMIDI(t)
	s := newStage(t, "{'name':'A','midi_in':'all','nodes':[D(500),<synth>]}", null).do("map A/pan cc 1 1", "store One")
	_, pulse := s.watch()
	f.plug(t, "20:0")
	var flood sync.WaitGroup
	flood.Go(func() {
		sysex := "\xF0" + string(make([]byte, 64<<10)) + "\xF7"
		for i := 0; f.play(string([]byte{0x90 | byte(i>>7&15), byte(i & 127), 100})); i++ {
			f.play(string([]byte{0xB0, byte(i % 65), byte(i & 127)}))
			f.play(sysex[:len(sysex)>>(i%17)])
		}
	})
	level := func() float32 { return max(pulse.Load().Meters[0].Value[0], pulse.Load().Meters[0].Value[1]) }
	Eventually(t, "it sounds", func() bool { return level() > 0.1 })
	f.plug(t, "")
	flood.Wait()
	Eventually(t, "every note has ended", func() bool { return level() == 0 })
	if status := s.status(); len(status.Warnings) > 0 {
		t.Error(status.Warnings)
	}
}

func TestJackMIDIHasNoJitter(t *testing.T) {
	for _, block := range []int{64, 1024} {
		t.Run(strconv.Itoa(block), func(t *testing.T) {
			Home(t)
			server := StartJack(t, rate, block)
			// Three notes in a loop of 9,001 frames, so they fall all over the block.
			Start(t, "jack_midiseq", "seq", "9001", "0", "64", "100", "1234", "32", "100", "5555", "16", "100")
			dump := Start(t, "stdbuf", "-oL", "jack_midi_dump", "-a", "dump")
			JackPort(t, "dump:input")
			s := newStage(t, "{'name':'A','midi_in':'seq:out','midi_out':'dump:input','transpose':1,'nodes':[<tick>,D(100)]}", control.Audio{})
			t.Cleanup(func() { s.crash(); server.End(syscall.SIGTERM) })
			patch(t, "seq:out", "dump:input")
			noteOns := regexp.MustCompile(`(\d+): 90 ([124])([01])`)
			Eventually(t, "notes come through", func() bool { return regexp.MustCompile(`: 90 .1`).MatchString(dump.Said()) })
			Run(t, "jack_rec", "-f", filepath.Join(s.dir, "heard.wav"), "-d", "2", "tutti:out_1")

			heard := ReadAudio(t, filepath.Join(s.dir, "heard.wav"))[0]
			onsets := Onsets(heard, 0.01, 0)
			for i := 1; i < len(onsets); i++ {
				if want := map[int]int{65: 1234, 33: 4321, 17: 3446}[int(heard[onsets[i-1]]*256+0.5)]; onsets[i]-onsets[i-1] != want {
					t.Errorf("note %d sounds %d frames after the last, not %d", i, onsets[i]-onsets[i-1], want)
				}
			}
			// The dump has each note as it was played and, a key higher, as sent on.
			played, echoes := map[string]int{}, 0
			for _, m := range noteOns.FindAllStringSubmatch(dump.Said(), -1) {
				if frame, _ := strconv.Atoi(m[1]); m[3] == "0" {
					played[m[2]] = frame
				} else if at, ok := played[m[2]]; ok {
					if echoes++; frame-at != 100 {
						t.Errorf("a note is sent on after %d frames, not the graph's 100", frame-at)
					}
				}
			}
			if len(onsets) < 30 || echoes < 20 || !slices.Contains(answer[[]control.Port](s, "ports"), control.Port{Name: "seq:out"}) {
				t.Errorf("%d notes were heard, and %d sent on", len(onsets), echoes)
			}
		})
	}
}
