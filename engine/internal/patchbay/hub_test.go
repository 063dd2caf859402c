package patchbay

import (
	"errors"
	"maps"
	"slices"
	"testing"
	"time"

	"tutti/engine/session"
	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/latencycomp"
)

// rack is a MIDI system whose ports another program may hold.
type rack struct {
	plugs []midi.Plug
	open  map[string]bool
	busy  bool
}

func newRack(plugs ...midi.Plug) *rack { return &rack{plugs: plugs, open: map[string]bool{}} }

func (r *rack) Plugs() []midi.Plug { return r.plugs }

func (r *rack) Open(plug midi.Plug, _ midi.Port) (midi.Connection, error) {
	if r.busy {
		return nil, errors.New("it is in use")
	}
	r.open[plug.Name] = true
	return rackPort{r, plug.Name}, nil
}

func (r *rack) wantOpen(t *testing.T, names ...string) {
	t.Helper()
	if open := slices.Sorted(maps.Keys(r.open)); !slices.Equal(open, names) {
		t.Errorf("%v are open, and not %v", open, names)
	}
}

type rackPort struct {
	rack *rack
	name string
}

func (rackPort) Alive() bool { return true }
func (p rackPort) Close()    { delete(p.rack.open, p.name) }

var keys, pads = midi.Plug{Name: "Keys", Hardware: true}, midi.Plug{Name: "Pads", Hardware: true}

func stoppedClock() latencycomp.HostTime { return 0 }

func TestOnlyThePortsInUseAreOpen(t *testing.T) {
	r := newRack(keys, pads, midi.Plug{Name: "Sequencer"})
	hub := NewHub(New(), stoppedClock)
	for _, step := range []struct{ wanted, open []string }{
		{nil, nil},
		{[]string{"Pads"}, []string{"Pads"}},
		{[]string{session.AllPorts}, []string{"Keys", "Pads"}},
		{[]string{"Sequencer"}, []string{"Sequencer"}},
	} {
		if list, _ := hub.Scan([]midi.System{r}, Wants{In: step.wanted}); len(list) != 3 {
			t.Errorf("it lists %v", list)
		}
		r.wantOpen(t, step.open...)
	}
}

func TestADeviceThatTwoSystemsShowIsHeardOnce(t *testing.T) {
	server, system := newRack(keys), newRack(keys)
	NewHub(New(), stoppedClock).Scan([]midi.System{server, system}, Wants{In: []string{"Keys", session.AllPorts}})
	server.wantOpen(t, "Keys")
	system.wantOpen(t)
}

func TestASessionMayKnowAPortByItsAlias(t *testing.T) {
	r := newRack(midi.Plug{Name: "Keys", Alias: "Bridge:Keys", Hardware: true})
	NewHub(New(), stoppedClock).Scan([]midi.System{r}, Wants{In: []string{"Bridge:Keys", session.AllPorts}})
	r.wantOpen(t, "Bridge:Keys")
}

func TestABusyPortIsNamedOnceAndTriedAgain(t *testing.T) {
	r := newRack(keys)
	r.busy = true
	var now latencycomp.HostTime
	hub := NewHub(New(), func() latencycomp.HostTime { return now })
	var warnings []error
	scanFor := func(length time.Duration) {
		for end := now.Add(length); now < end; now = now.Add(time.Second / 2) {
			_, refusals := hub.Scan([]midi.System{r}, Wants{In: []string{"Keys"}})
			warnings = append(warnings, refusals...)
		}
	}
	scanFor(time.Minute)
	r.busy = false
	scanFor(retryEvery)
	r.wantOpen(t, "Keys")
	if len(warnings) != 1 {
		t.Fatalf("the warnings are %v", warnings)
	}
	Refused(t, warnings[0], `"Keys"`, "busy")
}
