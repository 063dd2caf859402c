package testkit

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// Card is a sound card with no hardware behind it. Its nodes are NAME.out and NAME.in.
type Card struct {
	Name string
	// Outputs and Inputs are the positions of its sockets, such as FL or AUX0.
	Outputs, Inputs []string
}

var eightSockets = []string{"AUX0", "AUX1", "AUX2", "AUX3", "AUX4", "AUX5", "AUX6", "AUX7"}

// The cards that most tests use.
var (
	Laptop    = Card{Name: "Laptop", Outputs: []string{"FL", "FR"}}
	Interface = Card{Name: "Interface", Outputs: eightSockets, Inputs: eightSockets}
)

// Playback returns the port that plays on an output, counted from 1.
func (c Card) Playback(socket int) string { return c.Name + ".out:playback_" + c.Outputs[socket-1] }

// Monitor returns the port that carries what an output plays.
func (c Card) Monitor(socket int) string { return c.Name + ".out:monitor_" + c.Outputs[socket-1] }

// Feed returns the port whose sound comes in on an input.
func (c Card) Feed(socket int) string { return c.Name + ".feed:input_" + c.Inputs[socket-1] }

// Capture returns the port from which programs hear an input.
func (c Card) Capture(socket int) string { return c.Name + ".in:capture_" + c.Inputs[socket-1] }

// PipeWire is a desktop's sound server, with its session manager and its stand-in for
// PulseAudio. It runs at 48 kHz, and sees no hardware.
type PipeWire struct {
	t       testing.TB
	daemons []*Process
	inputs  map[string]*Process // the program that plays each card's inputs
}

// Each of these files goes under the user's configuration folder.
var pipeWireConfig = map[string]string{
	// A virtual machine would otherwise get no block under 1,024 frames.
	"pipewire/pipewire.conf.d/test.conf":       "context.properties = { vm.overrides = {} }",
	"pipewire/pipewire-pulse.conf.d/test.conf": "pulse.properties = { vm.overrides = {} }",
	// These keep WirePlumber 0.4 from the machine's hardware, and the last does so for 0.5.
	"wireplumber/main.lua.d/89-test.lua": `for _, monitor in ipairs { alsa_monitor, v4l2_monitor, libcamera_monitor } do
		monitor.enable = function() end
	end`,
	"wireplumber/bluetooth.lua.d/90-enable-all.lua": "",
	"wireplumber/wireplumber.conf.d/test.conf": `wireplumber.profiles = { main = {
		hardware.audio = disabled, hardware.bluetooth = disabled, hardware.video-capture = disabled
	} }`,
}

// StartPipeWire starts a server with some cards, after [Home]. The first card is the default.
// Unless the test has set up a message bus in its own folder, it gets one with nothing on it.
func StartPipeWire(t testing.TB, cards ...Card) *PipeWire {
	t.Helper()
	Need(t, "pipewire", "wireplumber", "pipewire-pulse", "pw-cli", "pw-link", "pw-loopback", "pw-metadata")
	run := os.Getenv("XDG_RUNTIME_DIR")
	for name, content := range pipeWireConfig {
		File(t, os.Getenv("XDG_CONFIG_HOME"), name, content)
	}
	t.Setenv("PIPEWIRE_RUNTIME_DIR", run)
	t.Setenv("PIPEWIRE_REMOTE", filepath.Join(run, "pipewire-0"))
	t.Setenv("PULSE_RUNTIME_PATH", filepath.Join(run, "pulse"))
	t.Setenv("PULSE_SERVER", "unix:"+filepath.Join(run, "pulse", "native"))
	provideBuses(t, filepath.Join(run, "pipewire-bus"))
	p := &PipeWire{t: t, inputs: map[string]*Process{}}
	p.Start(cards...)
	return p
}

// provideBuses keeps PipeWire from the machine's own message buses.
func provideBuses(t testing.TB, socket string) {
	t.Helper()
	config := File(t, filepath.Dir(socket), "pipewire-bus.conf", `<busconfig><listen>unix:path=`+socket+`</listen>
		<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`)
	bus := Start(t, "dbus-daemon", "--nofork", "--print-address", "--config-file", config)
	Eventually(t, "the message bus listens", func() bool { return strings.Contains(bus.Said(), socket) })
	for _, name := range []string{"DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"} {
		if !strings.Contains(os.Getenv(name), os.Getenv("HOME")) {
			t.Setenv(name, "unix:path="+socket)
		}
	}
}

func output(program string, args ...string) string {
	out, _ := exec.Command(program, args...).Output() // A server that is not up says nothing.
	return string(out)
}

// Start starts the server again after [PipeWire.Stop]. The first card is the default.
func (p *PipeWire) Start(cards ...Card) {
	p.t.Helper()
	p.daemons = []*Process{Start(p.t, "pipewire")}
	Eventually(p.t, "PipeWire answers", func() bool { return strings.Contains(output("pw-cli", "info", "0"), "Core") })
	p.daemons = append(p.daemons, Start(p.t, "wireplumber"), Start(p.t, "pipewire-pulse"))
	Eventually(p.t, "WirePlumber is up", func() bool { return strings.Contains(output("pw-metadata"), `"default"`) })
	Eventually(p.t, "its PulseAudio answers", func() bool { return strings.Contains(output("pactl", "info"), "PipeWire") })
	for _, card := range cards {
		p.Plug(card)
	}
	if len(cards) > 0 {
		p.SetDefault(cards[0])
	}
}

// Stop ends the server, and with it every card.
func (p *PipeWire) Stop() {
	for _, daemon := range p.daemons {
		daemon.End(syscall.SIGTERM)
	}
	for _, input := range p.inputs {
		input.End(syscall.SIGKILL)
	}
	clear(p.inputs)
}

// Signal sends a signal to the server alone.
func (p *PipeWire) Signal(signal syscall.Signal) { OK(p.t, p.daemons[0].Process.Signal(signal)) }

// Plug adds a card, and waits for its ports.
func (p *PipeWire) Plug(c Card) {
	p.t.Helper()
	if len(c.Inputs) > 0 {
		// A null sink that is declared a source would show its wrong side to JACK's clients.
		p.inputs[c.Name] = Start(p.t, "pw-loopback", "-c", strconv.Itoa(len(c.Inputs)), "-m", "["+strings.Join(c.Inputs, ",")+"]",
			fmt.Sprintf("--capture-props=node.name=%s.feed node.autoconnect=false", c.Name),
			fmt.Sprintf("--playback-props=node.name=%s.in node.description=%[1]s media.class=Audio/Source node.virtual=false", c.Name))
		p.Port(c.Capture(len(c.Inputs)))
		p.Port(c.Feed(len(c.Inputs)))
	}
	if len(c.Outputs) > 0 {
		Run(p.t, "pw-cli", "create-node", "adapter", fmt.Sprintf(
			"{factory.name=support.null-audio-sink node.name=%s.out node.description=%[1]s media.class=Audio/Sink audio.position=[%s] object.linger=true}",
			c.Name, strings.Join(c.Outputs, ",")))
		p.Port(c.Monitor(len(c.Outputs)))
	}
}

// Unplug removes a card.
func (p *PipeWire) Unplug(c Card) {
	p.t.Helper()
	if len(c.Outputs) > 0 {
		Run(p.t, "pw-cli", "destroy", c.Name+".out")
	}
	if input := p.inputs[c.Name]; input != nil {
		input.End(syscall.SIGKILL)
		delete(p.inputs, c.Name)
	}
	Eventually(p.t, c.Name+" is gone", func() bool { return !strings.Contains(output("pw-link", "-io"), c.Name+".") })
}

// SetDefault makes a card the desktop's default, for each side that it has.
func (p *PipeWire) SetDefault(c Card) {
	p.t.Helper()
	set := func(kind, node string) {
		Run(p.t, "pw-metadata", "0", "default.configured.audio."+kind, `{"name":"`+node+`"}`, "Spa:String:JSON")
		Eventually(p.t, node+" is the default", func() bool {
			return strings.Contains(output("pw-metadata", "0", "default.audio."+kind), node)
		})
	}
	if len(c.Outputs) > 0 {
		set("sink", c.Name+".out")
	}
	if len(c.Inputs) > 0 {
		set("source", c.Name+".in")
	}
}

// Force sets the graph's "rate" or "quantum", as a user can. Zero lets go of it.
func (p *PipeWire) Force(what string, value int) {
	p.t.Helper()
	Run(p.t, "pw-metadata", "-n", "settings", "0", "clock.force-"+what, strconv.Itoa(value))
}

// Port waits for a port, which is named NODE:PORT.
func (p *PipeWire) Port(name string) {
	p.t.Helper()
	Eventually(p.t, "PipeWire has "+name, func() bool { return strings.Contains(output("pw-link", "-io"), name+"\n") })
}

// Link connects two ports, once both are there.
func (p *PipeWire) Link(from, to string) {
	p.t.Helper()
	Eventually(p.t, from+" is linked to "+to, func() bool {
		return exec.Command("pw-link", from, to).Run() == nil || slices.Contains(p.Peers(from), to)
	})
}

// Peers returns the ports that a port is linked to, in alphabetical order.
func (p *PipeWire) Peers(port string) (peers []string) {
	var heading string
	for line := range strings.Lines(output("pw-link", "-l")) {
		line = strings.TrimSpace(line)
		if !strings.HasPrefix(line, "|") {
			heading = line
		} else if heading == port {
			peers = append(peers, line[len("|-> "):])
		}
	}
	slices.Sort(peers)
	return peers
}

// Cable joins one of a card's outputs to one of its inputs.
func (p *PipeWire) Cable(c Card, out, in int) {
	p.t.Helper()
	// PipeWire cannot see that the two halves of the input are one. This link carries silence,
	// and shows it the loop, so that it makes the next link a feedback link.
	last := len(c.Inputs)
	p.Link(c.Name+".feed:monitor_"+c.Inputs[last-1], c.Playback(len(c.Outputs)))
	p.Link(c.Monitor(out), c.Feed(in))
}

// Listener hears some ports, as another program would.
type Listener struct {
	recorder *Process
	path     string
	channels int
}

// Listen starts to record ports, at 48 kHz whatever the graph's rate.
func (p *PipeWire) Listen(ports ...string) *Listener {
	p.t.Helper()
	l := &Listener{path: filepath.Join(p.t.TempDir(), "heard.wav"), channels: len(ports)}
	name := "listener" + filepath.Base(filepath.Dir(l.path))
	var positions []string
	for i := range ports {
		positions = append(positions, "AUX"+strconv.Itoa(i))
	}
	l.recorder = Start(p.t, "pw-record", "--target", "0", "--format", "f32", "--rate", "48000", "--channels", strconv.Itoa(len(ports)),
		"--channel-map", strings.Join(positions, ","), "-P", "{node.name="+name+"}", l.path)
	for i, port := range ports {
		p.Link(port, name+":input_"+positions[i])
	}
	return l
}

// All returns what each port has carried so far.
func (l *Listener) All() [][]float32 {
	file, _ := os.ReadFile(l.path) // It may not have been begun.
	_, body, _ := bytes.Cut(file, []byte("data"))
	const sizeField, sampleSize = 4, 4
	body = body[min(sizeField, len(body)):]
	heard := make([][]float32, l.channels)
	for i := range len(body) / (sampleSize * l.channels) * l.channels {
		sample := math.Float32frombits(binary.LittleEndian.Uint32(body[sampleSize*i:]))
		heard[i%l.channels] = append(heard[i%l.channels], sample)
	}
	return heard
}

// Last returns each port's latest frames, or nil until there are that many.
func (l *Listener) Last(frames int) [][]float32 {
	heard := l.All()
	for i, signal := range heard {
		if len(signal) < frames {
			return nil
		}
		heard[i] = signal[len(signal)-frames:]
	}
	return heard
}

// Stop ends the recording.
func (l *Listener) Stop() { l.recorder.End(syscall.SIGTERM) }

// UsePipeWiresJack does what pw-jack does, for the programs that the test starts from now on.
// The test's own process keeps the libjack that it has.
func UsePipeWiresJack(t testing.TB) {
	t.Helper()
	found, _ := filepath.Glob("/usr/lib/*/pipewire-0.3/jack/libjack.so.0")
	if len(found) == 0 {
		Unavailable(t, "PipeWire's libjack is not installed")
	}
	t.Setenv("LD_LIBRARY_PATH", filepath.Dir(found[0]))
}
