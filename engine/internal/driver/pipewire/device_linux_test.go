package pipewire

import (
	"testing"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	. "tutti/internal/testkit"
	"tutti/latencycomp"
)

// openWithDelay returns a device whose first input reaches its first output after some frames.
func openWithDelay(t *testing.T, a control.Audio, frames latencycomp.Frames) *device {
	t.Helper()
	d, err := Open(a, backend.Memory{})
	OK(t, err)
	t.Cleanup(d.Close)
	var uses ports.Uses
	uses.In[0].Add(latencycomp.Range{Min: frames, Max: frames}, false)
	uses.Out[0] = uses.In[0]
	d.Publish(uses)
	return d.(*device)
}

func TestLatencyIsReadFromWhatLiesBeforeAnInput(t *testing.T) {
	Home(t)
	StartPipeWire(t, Laptop, Interface)
	before := openWithDelay(t, control.Audio{Input: control.NoInput}, 300)
	wiring{before}.Connect(backend.Link{Own: "out_1", Peer: Interface.Feed(1)})
	d := openWithDelay(t, control.Audio{Input: "Interface"}, 0)
	Eventually(t, "the input has that latency", func() bool { return d.Info().Budget.Input == 300 })
	if allocations := testing.AllocsPerRun(100, func() { d.Info() }); allocations != 0 {
		t.Errorf("Info makes %g allocations", allocations)
	}
}

func TestLatencyDoesNotGrowRoundALoop(t *testing.T) {
	Home(t)
	server := StartPipeWire(t, Laptop, Interface)
	d := openWithDelay(t, control.Audio{Input: "Interface"}, 300)
	server.Link("tutti:out_1", Interface.Feed(1))
	Eventually(t, "what comes back is one round's worth, and is not believed", func() bool {
		d.latencies.mu.Lock()
		defer d.latencies.mu.Unlock()
		return d.latencies.beyond[backend.In][0].most.frames == 300 && d.Info().Budget.Input == 0
	})
}

func TestAnAbandonedNodeLeavesTheGraphThoughItHangs(t *testing.T) {
	Home(t)
	server := StartPipeWire(t, Laptop)
	d := openWithDelay(t, control.Audio{}, 0)
	hanging, release := make(chan struct{}, 1), make(chan struct{})
	defer close(release)
	OK(t, d.Start(func(_, _ [][]float32, _ int, _ latencycomp.HostTime, _ *midi.Cable) {
		select {
		case hanging <- struct{}{}:
		default:
		}
		<-release
	}))
	<-hanging
	if len(server.Peers(Laptop.Playback(1))) != 1 {
		t.Fatal("it is not linked")
	}
	d.Abandon()
	Eventually(t, "the card is free", func() bool { return len(server.Peers(Laptop.Playback(1))) == 0 })
}
