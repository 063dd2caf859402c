package device

import (
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/driver/jack"
	"tutti/internal/platform/realtime"
)

// answerLimit is how long the desktop gets to grant a priority, before it counts as refused.
const answerLimit = 3 * time.Second

// servers names, for each back end, the programs that may stand between Tutti and the card.
var servers = map[string][]string{
	"jack":     {"jackd", "jackdbus", "pipewire"},
	"pipewire": {"pipewire"},
	"pulse":    {"pulseaudio", "pipewire", "pipewire-pulse"},
	"alsa":     {"pulseaudio", "pipewire"},
}

// newLeader returns what looks after the priority of a device's thread. The silent clock has none,
// since nobody hears it.
func newLeader(d control.Device) *realtime.Leader {
	if d.Backend == driver.Null {
		return nil
	}
	// PipeWire's library takes as much as its server has, where jackd's stays under it.
	ranked := d.Backend == driver.Jack && !jack.IsPipeWire()
	return realtime.NewLeader(realtime.Device{Output: d.Output, Servers: servers[d.Backend], Ranked: ranked})
}

// Examine is [Describe], and also finds out whether the device's thread gets real-time priority.
func Examine(audio control.Audio) (control.Device, error) {
	b, err := openIdle(audio)
	if err != nil {
		return control.Device{}, err
	}
	defer b.Close()
	for start := time.Now(); !b.leader.Decided() && time.Since(start) < answerLimit; {
		time.Sleep(10 * time.Millisecond)
	}
	d := b.settings.Correct(b.Info())
	d.Unhurried = b.leader.Refused() || !b.leader.Decided()
	return d, nil
}
