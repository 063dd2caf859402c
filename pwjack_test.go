package main

import (
	"math"
	"slices"
	"strings"
	"syscall"
	"testing"

	"tutti/engine/control"
	. "tutti/internal/testkit"
)

// A process keeps the libjack that it starts with, so these tests run the whole program.

// startUnderPwJack plays a tone of 1,000 Hz, and returns once the engine has its device.
func startUnderPwJack(t *testing.T, home string, flags ...string) (*Process, control.Status) {
	t.Helper()
	WriteWAV(t, home, "tone.wav", 48000, Sine(48000, 1000, 48000, 0.5))
	path := File(t, home, "tone.json", `{"version": 1, "channels": [
		{"name": "A", "nodes": [{"type": "player", "params": {"file": "tone.wav", "loop": true}}]}]}`)
	engine := Start(t, "pw-jack", slices.Concat([]string{self, "engine", path}, flags)...)
	status := statusIs(t, "it is up", func(s control.Status) bool { return s.Rate != 0 })
	ctl(t, "play")
	return engine, status
}

func wantToneOn(t *testing.T, server *PipeWire, card Card) {
	t.Helper()
	listener := server.Listen(card.Monitor(1))
	defer listener.Stop()
	Eventually(t, card.Name+" plays 1,000 Hz", func() bool {
		heard := listener.Last(4800)
		return heard != nil && math.Abs(Level(heard[0], 1000, 48000)+6) < 0.3
	})
}

func TestUnderPwJackTheChoiceOfCardAndBlockHolds(t *testing.T) {
	home := Home(t)
	server := StartPipeWire(t, Laptop, Interface)
	for backend, flags := range map[string][]string{"pipewire": nil, "jack": {"--backend", "jack"}} {
		engine, status := startUnderPwJack(t, home, append(flags, "--block", "128", "--output-device", "Interface")...)
		if status.Backend != backend || status.Block != 128 || status.Device.Output != "Interface" {
			t.Errorf("%+v", status)
		}
		wantToneOn(t, server, Interface)
		if peers := server.Peers(Laptop.Playback(1)); len(peers) > 0 {
			t.Errorf("the laptop plays %v", peers)
		}
		engine.End(syscall.SIGTERM)
	}
}

func TestUnderPwJackSoundOutlivesAReplugARestartAndANewRate(t *testing.T) {
	home := Home(t)
	server := StartPipeWire(t, Laptop)
	startUnderPwJack(t, home, "--backend", "jack")
	server.Unplug(Laptop)
	statusIs(t, "it warns", func(s control.Status) bool { return strings.Contains(strings.Join(s.Warnings, ""), "gone (Laptop)") })
	server.Plug(Laptop)
	wantToneOn(t, server, Laptop)

	server.Stop()
	server.Start()
	late := statusIs(t, "it waits", func(s control.Status) bool { return s.Device.StandIn }).Seconds + 1
	statusIs(t, "the card is a second late", func(s control.Status) bool { return s.Seconds > late })
	server.Plug(Laptop)
	wantToneOn(t, server, Laptop)

	server.Force("rate", 44100)
	statusIs(t, "it has the new rate", func(s control.Status) bool { return s.Rate == 44100 && !s.Device.StandIn })
	wantToneOn(t, server, Laptop)
}

func TestUnderPwJackACalibrationBelongsToItsCard(t *testing.T) {
	laptop := Card{Name: "Laptop", Outputs: []string{"FL", "FR"}, Inputs: []string{"FL", "FR"}}
	home := Home(t)
	server := StartPipeWire(t, laptop)
	server.Cable(laptop, 1, 1)
	engine, _ := startUnderPwJack(t, home, "--backend", "jack")
	ctl(t, "stop")
	ctl(t, "calibrate")
	engine.End(syscall.SIGTERM)
	wantEstimate := func(card Card, estimated bool) {
		t.Helper()
		engine, status := startUnderPwJack(t, home, "--backend", "jack")
		if d := status.Device; d.Output != card.Name || d.Budget.Estimated != estimated {
			t.Errorf("%+v", d)
		}
		engine.End(syscall.SIGTERM)
	}
	wantEstimate(laptop, false)
	server.Unplug(laptop)
	server.Plug(Interface)
	wantEstimate(Interface, true)
}
