package engine

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// toneLevel is that of each test tone: 0.025, in decibels.
var toneLevel = 20 * math.Log10(0.025)

// toneOf returns the pitch that stands for a socket, counted from 1.
func toneOf(socket int) float64 { return float64(600 + 400*socket) }

// tones returns sources named tone1 and so on, which play whether or not the transport does.
func tones() (types []*nodes.Type) {
	for socket := 1; socket <= 8; socket++ {
		types = append(types, source(fmt.Sprint("tone", socket), func(n *scripted, _ *nodes.Block, i int) float32 {
			return float32(0.025 * math.Sin(2*math.Pi*toneOf(socket)*float64(n.frame+i)/float64(n.Rate)))
		}))
	}
	return types
}

// playTones returns once the engine has opened its device.
func playTones(t *testing.T, channels string, audio control.Audio) *stage {
	t.Helper()
	return newStage(t, channels, audio, tones()...).do("status")
}

const oneTone = "{'name':'A','nodes':[<tone1>]}"

// toneOnEach returns channels that play a tone of its own on each of so many outputs.
func toneOnEach(count int) string {
	var channels []string
	for socket := 1; socket <= count; socket++ {
		channels = append(channels, fmt.Sprintf("{'name':'T%d','device':'%[1]d','nodes':[<tone%[1]d>]}", socket))
	}
	return strings.Join(channels, ",")
}

// isTone reports whether a signal is one socket's tone, with nothing beside it.
func isTone(signal []float32, socket int) bool {
	return math.Abs(Level(signal, toneOf(socket), rate)-toneLevel) < 0.2 && dsp.Peak(signal) < 0.026
}

// wantTones waits until each port carries the tone of a socket alone; for socket 0, silence.
func wantTones(t *testing.T, server *PipeWire, ports []string, sockets ...int) {
	t.Helper()
	listener := server.Listen(ports...)
	defer listener.Stop()
	var heard [][]float32
	defer func() {
		for i, signal := range heard {
			if t.Failed() {
				t.Logf("%s has a peak of %g, and its tone at %.1f dB", ports[i], dsp.Peak(signal), Level(signal, toneOf(sockets[i]), rate))
			}
		}
	}()
	Eventually(t, fmt.Sprint(ports, " carry the tones ", sockets), func() bool {
		heard = listener.Last(rate / 20)
		for i, signal := range heard {
			if sockets[i] == 0 && dsp.Peak(signal) != 0 || sockets[i] != 0 && !isTone(signal, sockets[i]) {
				return false
			}
		}
		return heard != nil
	})
}

// everySocket returns a card's ports of one kind, and their numbers.
func everySocket(count int, port func(int) string) (ports []string, sockets []int) {
	for socket := 1; socket <= count; socket++ {
		ports = append(ports, port(socket))
		sockets = append(sockets, socket)
	}
	return ports, sockets
}

func (s *stage) await(what string, condition func(control.Status) bool) {
	s.t.Helper()
	Eventually(s.t, what, func() bool { return condition(s.status()) })
}

func (s *stage) awaitWarning(text string) {
	s.t.Helper()
	Eventually(s.t, "it warns: "+text, func() bool { return s.warned(text) })
}

func TestPipeWireIsTightWithNoSettings(t *testing.T) {
	Home(t)
	server := StartPipeWire(t, Interface)
	server.Cable(Interface, 1, 1)
	s := newStage(t, "{'name':'Click','nodes':[<click>,D(100)]}, {'name':'Loop','mute':true,'live':true,'record':true,'nodes':[<input>]}", control.Audio{})
	d := s.status().Device
	if d.Backend != "pipewire" || d.Block != 128 || d.Output != "Interface" || d.Input != "Interface" || d.Inputs != 8 || d.Outputs != 8 {
		t.Fatalf("%+v", d)
	}
	s.do("record").playFor(1.2)
	xruns := s.do("stop").status().Xruns
	ping := answer[control.Ping](s, "calibrate")
	if stated := d.Budget.Latency().RoundTrip(); ping.Frames != stated || stated > 4*128 {
		t.Errorf("the round trip is %d frames, and Tutti states %d", ping.Frames, stated)
	}
	s.do("quit")
	// A cycle that a busy machine has dropped may take a click with it, but moves none.
	clicks := Onsets(s.take("001-Loop"), 0.2, 5000)
	if xruns == 0 {
		wantClicksOnTheBeat(t, s.take("001-Loop"))
	} else if !slices.ContainsFunc(clicks, func(frame int) bool { return frame%beat == 0 }) {
		t.Errorf("clicks on %v, with %d xruns", clicks, xruns)
	}
}

func TestARunningJackdComesBeforePipeWire(t *testing.T) {
	Home(t)
	StartPipeWire(t, Laptop)
	StartJack(t, rate, period)
	s := playTones(t, oneTone, control.Audio{Block: 128, Output: "Interface"})
	if status := s.status(); status.Backend != "jack" || status.Block != period {
		t.Errorf("%+v", status)
	}
	s.awaitWarning("the block is 256 frames, and not 128: the JACK server")
	s.awaitWarning(`JACK has no device "Interface"`)
}

func TestPipeWireTakesTheChosenBlockAndRateAndFollowsOthers(t *testing.T) {
	Home(t)
	server := StartPipeWire(t, Laptop)
	s := playTones(t, oneTone, control.Audio{Block: 256, Rate: 96000})
	if d := s.status().Device; d.Block != 256 || d.DeviceRate != 96000 || d.Rate != 96000 {
		t.Errorf("%+v", d)
	}
	s.do("audio rate=auto")
	server.Force("rate", 48000)
	server.Force("quantum", 512)
	s.await("it has the new block", func(s control.Status) bool {
		return s.Block == 512 && s.Rate == 48000 && s.Device.Budget.Latency().RoundTrip() == 512
	})
	s.awaitWarning("the block is 512 frames, and not 256")
	server.Force("rate", 44100)
	s.await("it has the new rate", func(s control.Status) bool { return s.Rate == 44100 && s.Backend == "pipewire" })
	wantTones(t, server, []string{Laptop.Monitor(1)}, 1)
	if s.warned("gone") {
		t.Error(s.status().Warnings)
	}
}

func TestEveryPortIsItself(t *testing.T) {
	quad := Card{Name: "Quad", Outputs: []string{"FL", "FR", "RL", "RR"}}
	file := filepath.Join(Home(t), "eight.wav")
	synth := []string{"-n", "-r", "48000", "-c", "8", "-b", "16", "-D", file, "synth", "1"}
	for socket := 1; socket <= 8; socket++ {
		synth = append(synth, "sine", fmt.Sprint(toneOf(socket)))
	}
	Run(t, "sox", append(synth, "vol", "0.025", "repeat", "35")...)
	server := StartPipeWire(t, Laptop, Interface, quad)
	server.Force("quantum", 1024) // So many programs could not keep a short block on a busy machine.
	for _, backend := range []string{"", "pulse"} {
		s := playTones(t, toneOnEach(8), control.Audio{Backend: backend, Block: 1024, Output: "Interface", Input: "Interface"})
		ports, sockets := everySocket(8, Interface.Monitor)
		wantTones(t, server, append(ports, Laptop.Monitor(1)), append(sockets, 0)...)
		s.do("audio output=Quad")
		ports, sockets = everySocket(4, quad.Monitor)
		wantTones(t, server, ports, sockets...)

		// Each input is sent to the output of its own number, and is fed a tone by another program.
		s.do("audio output=Interface")
		for socket := 1; socket <= 8; socket++ {
			s.do(fmt.Sprintf("remove T%d/1", socket), fmt.Sprintf("add T%d input", socket), fmt.Sprintf("set T%d/1/channels %[1]d", socket))
		}
		player := Start(t, "pw-play", "--target", "0", "--channel-map", strings.Join(Interface.Inputs, ","), "-P", "{node.name=player}", file)
		for socket := 1; socket <= 8; socket++ {
			server.Link("player:output_"+Interface.Inputs[socket-1], Interface.Feed(socket))
		}
		ports, sockets = everySocket(8, Interface.Monitor)
		wantTones(t, server, ports, sockets...)
		s.crash()
		player.End(syscall.SIGTERM)
	}
}

func TestAMonitorIsAnInputOnlyWhenItIsNamed(t *testing.T) {
	Home(t)
	server := StartPipeWire(t, Laptop)
	for _, backend := range []string{"", "pulse"} {
		s := playTones(t, oneTone+", {'name':'In','gain_db':6,'nodes':[<input>]}", control.Audio{Backend: backend})
		if d := s.status().Device; d.Inputs != 0 || d.Input != "" {
			t.Errorf("%+v", d)
		}
		wantTones(t, server, []string{Laptop.Monitor(1)}, 1)
		s.do("set In/mute on", `audio "input=Monitor of Laptop"`)
		if d := s.status().Device; d.Inputs != 2 || d.Input != "Monitor of Laptop" || backend == "" && d.Backend != "pipewire" {
			t.Errorf("%+v", d)
		}
		s.do("audio input=auto").crash()
	}
}

func TestPipeWireWithNoCardLeavesTheSoundToPulseAudio(t *testing.T) {
	home := Home(t)
	StartPipeWire(t)
	t.Setenv("PULSE_SERVER", "unix:"+filepath.Join(home, "pulse.sock"))
	t.Setenv("PULSE_RUNTIME_PATH", filepath.Join(home, "real-pulse"))
	StartPulse(t, rate)
	if d := playTones(t, oneTone, control.Audio{}).status().Device; d.Backend != "pulse" || d.Output != "Null Output" {
		t.Errorf("%+v", d)
	}
}

func TestPipeWireSeesOurLatency(t *testing.T) {
	Home(t)
	StartPipeWire(t, Laptop)
	s := playTones(t, "{'name':'A','nodes':[<input>,D(1000)]}", control.Audio{})
	wantRange := func(port, mode string, frames int) {
		t.Helper()
		want := fmt.Sprintf("%s latency = [ %d %[2]d ]", mode, frames)
		Eventually(t, port+" has "+want, func() bool { return strings.Contains(Run(t, "pw-jack", "jack_lsp", "-l", port), want) })
	}
	wantRange("tutti:out_1", "capture", 1000)
	s.do("set A/2/frames 700")
	wantRange("tutti:out_1", "capture", 700)
	wantRange("tutti:in_1", "playback", 700)
}

func TestPipeWireMIDIKeepsItsFrames(t *testing.T) {
	Home(t)
	server := StartPipeWire(t, Laptop)
	s := newStage(t, "{'name':'A','midi_in':'seq:out','midi_out':'dump:input','transpose':1,'nodes':[<tick>,D(100)]}", control.Audio{Block: 1024})
	// Three notes in a loop of 9,001 frames, so they fall all over the block.
	Start(t, "pw-jack", "jack_midiseq", "seq", "9001", "0", "64", "100", "1234", "32", "100", "5555", "16", "100")
	dump := Start(t, "pw-jack", "stdbuf", "-oL", "jack_midi_dump", "-a", "dump")
	listener := server.Listen(Laptop.Monitor(1))
	// Each of these is looked for as a run of notes, which a cycle that is dropped elsewhere leaves whole.
	gaps := []int{1234, 4321, 3446, 1234, 4321, 3446}
	hasGaps := func(frames []int) bool {
		var found []int
		for i := 1; i < len(frames); i++ {
			found = append(found, frames[i]-frames[i-1])
		}
		return strings.Contains(fmt.Sprint(found), strings.Trim(fmt.Sprint(gaps), "[]"))
	}
	Eventually(t, "the notes sound on their frames", func() bool { return hasGaps(Onsets(listener.All()[0], 0.01, 0)) })
	Eventually(t, "they are sent on, a key higher, on their frames", func() bool {
		var frames []int
		for _, note := range regexp.MustCompile(`(\d+): 90 [124]1`).FindAllStringSubmatch(dump.Said(), -1) {
			frame, _ := strconv.Atoi(note[1])
			frames = append(frames, frame)
		}
		return hasGaps(frames)
	})
	s.do("set A/midi_in virtual")
	wantPeers(t, server, "seq:out")
}
