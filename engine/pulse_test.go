package engine

import (
	"encoding/binary"
	"strconv"
	"syscall"
	"testing"

	"tutti/engine/control"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// wantToneOnMonitor listens to the sink as another program would.
func wantToneOnMonitor(t *testing.T, sinkRate nodes.Rate) {
	t.Helper()
	listener := Start(t, "parec", "--device=stage.monitor", "--format=float32le", "--channels=1", "--latency-msec=50", "--rate", strconv.Itoa(int(sinkRate)))
	Eventually(t, "the tone is on the monitor", func() bool {
		raw, tone := []byte(listener.Said()), make([]float32, sinkRate/4)
		_, err := binary.Decode(raw[max(0, len(raw)/4-len(tone))*4:], binary.LittleEndian, tone)
		level := Level(tone, 47, sinkRate)
		return err == nil && level > -12.2 && level < -11.9
	})
	listener.End(syscall.SIGTERM)
}

func TestMalgoPlaysIntoPulseAudio(t *testing.T) {
	Home(t)
	server := StartPulse(t, 44100)
	s := newStage(t, "{'name':'A','nodes':[<sine>]}, {'name':'In','mute':true,'nodes':[<input>]}", control.Audio{Backend: "pulse", Input: "Monitor of Null Output", Rate: rate, Block: 1024})
	d := s.status().Device
	if d.Rate != rate || d.DeviceRate != 44100 || d.Inputs != 2 || d.Output != "Null Output" || !d.Budget.Estimated || d.Budget.Adapter == 0 || d.Budget.ResamplerOut != 16 {
		t.Errorf("%+v", d)
	}
	wantToneOnMonitor(t, 44100)
	// The sink's monitor is the input, so it is a loopback too.
	state, pulse := s.watch()
	Eventually(t, "the input hears it", func() bool {
		for _, m := range pulse.Load().Meters {
			if m.ID == state.Load().Session.Channels[1].ID && m.Value[0] > 0.2 {
				return true
			}
		}
		return false
	})

	Refused(t, s.try("audio output=Nul"), `unknown device "Nul"`)
	if d := s.do(`audio "output=Null Output" input=none`).status().Device; d.Inputs != 0 || d.Budget.Latency().Input != 0 {
		t.Errorf("playback only: %+v", d)
	}
	server.End(syscall.SIGKILL)
	Eventually(t, "the loss is noticed", func() bool { return s.status().Device.StandIn })
	StartPulse(t, 44100)
	wantToneOnMonitor(t, 44100)
}
