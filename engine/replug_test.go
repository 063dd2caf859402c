package engine

import (
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

func TestSoundDoesNotMoveWhenTheDefaultCardGoes(t *testing.T) {
	Home(t)
	server := StartPipeWire(t, Interface, Laptop)
	for _, backend := range []string{"", "pulse"} {
		server.SetDefault(Interface)
		s := playTones(t, oneTone, control.Audio{Backend: backend})
		speakers := server.Listen(Laptop.Monitor(1))
		server.Unplug(Interface)
		s.awaitWarning("the audio device is gone (Interface)")
		s.do("play").playFor(0.5) // It looks for a card in that time.
		if !s.status().Device.StandIn {
			t.Errorf("%q plays on %+v", backend, s.status().Device)
		}
		server.Plug(Interface)
		wantTones(t, server, []string{Interface.Monitor(1)}, 1)
		s.await("the input is back too", func(s control.Status) bool { return s.Device.Inputs == 8 })
		speakers.Stop()
		if heard := speakers.All(); len(heard[0]) == 0 || dsp.Peak(heard[0]) != 0 {
			t.Errorf("%q: the speakers reached %g in %d frames", backend, dsp.Peak(heard[0]), len(heard[0]))
		}
		s.crash()
	}
}

func TestAChosenCardIsWaitedForFromTheStart(t *testing.T) {
	home := Home(t)
	server := StartPipeWire(t, Laptop)
	File(t, home, "tutti/settings.json", `{"version": 1, "audio": {"output": "Interface"}}`)
	s := playTones(t, oneTone, control.Audio{})
	if !s.status().Device.StandIn || !s.warned(`unknown device "Interface"`) {
		t.Errorf("%+v", s.status())
	}
	server.Plug(Interface)
	s.await("it plays", func(s control.Status) bool { return s.Backend == "pipewire" && s.Device.Output == "Interface" })
}

func TestTheShowGoesOnWithoutItsInput(t *testing.T) {
	microphone := Card{Name: "Mic", Inputs: []string{"FL", "FR"}}
	Home(t)
	server := StartPipeWire(t, Laptop, microphone, Interface)
	server.SetDefault(microphone)
	s := playTones(t, oneTone, control.Audio{}).do("record")
	server.Unplug(microphone)
	s.awaitWarning("the audio input is gone (Mic)")
	wantTones(t, server, []string{Laptop.Monitor(1)}, 1)
	if peers := server.Peers("tutti:in_1"); len(peers) > 0 {
		t.Errorf("it listens to %v", peers)
	}
	server.Plug(microphone)
	wantPeers(t, server, "tutti:in_2", microphone.Capture(2))
	s.do("quit")
	if takes, _ := filepath.Glob(filepath.Join(s.dir, "takes", "*.wav")); len(takes) != 1 {
		t.Errorf("the take was cut: %v", takes)
	}
}

func wantPeers(t *testing.T, server *PipeWire, port string, peers ...string) {
	t.Helper()
	Eventually(t, fmt.Sprint(port, " is linked to ", peers), func() bool { return slices.Equal(server.Peers(port), peers) })
}

var manyReplugs = flag.Bool("many-replugs", false, "replug twenty times and restart five, which takes half a minute")

func TestReplugsAndRestartsDuringATake(t *testing.T) {
	replugs, restarts := 3, 1
	if *manyReplugs {
		replugs, restarts = 20, 5
	}
	Home(t)
	server := StartPipeWire(t, Interface, Laptop)
	s := playTones(t, oneTone, control.Audio{})
	// The user moves the right side to the laptop.
	Run(t, "pw-link", "-d", "tutti:out_2", Interface.Playback(2))
	server.Link("tutti:out_2", Laptop.Playback(2))
	s.do("record").playFor(1) // A link has to stay away for a moment to count as a wish.

	var slowest time.Duration
	for round := range replugs + restarts {
		if round < replugs {
			server.Unplug(Interface)
		} else {
			server.Stop()
		}
		s.await("the loss is noticed", func(s control.Status) bool { return s.Device.StandIn })
		if round >= replugs {
			server.Start(Laptop)
		}
		server.Plug(Interface)
		plugged := time.Now()
		s.await("it records again", func(s control.Status) bool { return s.Recording && s.Device.Output == "Interface" })
		wantPeers(t, server, "tutti:out_1", Interface.Playback(1))
		slowest = max(slowest, time.Since(plugged))
		wantPeers(t, server, "tutti:out_2", Laptop.Playback(2))
		wantPeers(t, server, "tutti:in_8", Interface.Capture(8))
	}
	t.Logf("the slowest return took %v", slowest)
	wantTones(t, server, []string{Interface.Monitor(1), Interface.Monitor(2), Laptop.Monitor(1), Laptop.Monitor(2)}, 1, 0, 0, 1)
	s.do("quit")
	for take := 1; take <= 1+replugs+restarts; take++ {
		if peak := dsp.Peak(s.take(fmt.Sprintf("%03d-Master", take))); peak < 0.02 {
			t.Errorf("take %d has a peak of %g", take, peak)
		}
	}
}

func TestSoundReturnsAfterTheServerHasSlept(t *testing.T) {
	Home(t)
	server := StartPipeWire(t, Laptop)
	s := playTones(t, oneTone, control.Audio{})
	server.Signal(syscall.SIGSTOP)
	s.await("the silence is noticed", func(s control.Status) bool { return s.Device.StandIn })
	server.Signal(syscall.SIGCONT)
	s.await("it is back", func(s control.Status) bool { return s.Backend == "pipewire" })
	wantTones(t, server, []string{Laptop.Monitor(1)}, 1)
}

func TestJackConnectionsOutliveTheServer(t *testing.T) {
	Home(t)
	server := StartJack(t, rate, period)
	s := playTones(t, oneTone, control.Audio{})
	Run(t, "jack_disconnect", "tutti:out_2", "system:playback_2")
	patch(t, "tutti:out_1", "system:playback_2")
	s.do("play").playFor(1) // A connection has to stay away for a moment to count as a wish.
	server.End(syscall.SIGKILL)
	s.await("the loss is noticed", func(s control.Status) bool { return s.Device.StandIn })

	StartJack(t, rate, period)
	s.await("it is back", func(s control.Status) bool { return s.Backend == "jack" })
	Eventually(t, "the user's connections are back, and no other", func() bool {
		return slices.Equal(strings.Fields(Run(t, "jack_lsp", "-c", "system:playback")),
			[]string{"system:playback_1", "tutti:out_1", "system:playback_2", "tutti:out_1"})
	})
}
