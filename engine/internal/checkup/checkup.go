// Package checkup judges how fit the computer is for playing live, and says what would help.
package checkup

import (
	"fmt"
	"strings"
	"time"

	"tutti/engine/control"
	"tutti/internal/platform/memlock"
	"tutti/nodes"
)

const (
	// A player feels a longer round trip.
	playableTrip = 20 * time.Millisecond
	// A round trip is three or four blocks, so a longer one leaves it no chance.
	playableBlock = 6 * time.Millisecond
	// A smaller part of the round trip is not worth the user's trouble.
	worthSaving = time.Millisecond / 2
)

// Sound is what the engine knows of the way from input to output.
type Sound struct {
	Device control.Device
	// Graph is the graph's share of a player's round trip, and AnyLive whether a live channel has it.
	Graph   nodes.Frames
	AnyLive bool
}

// Checks returns all that applies on a machine, with the most important first.
func Checks(s Sound, m Machine) []control.Check {
	checks := []control.Check{s.backend()}
	if !s.isSilent() {
		checks = append(checks, s.block(), s.roundTrip(), s.priority(m))
	}
	if m.MicrophoneRemedy != "" && NeedsMicrophone(s.Device) {
		checks = append(checks, control.Check{Name: "Microphone", Found: "the system keeps the inputs from Tutti", Remedy: m.MicrophoneRemedy})
	}
	if m.Memory != memlock.Untried {
		checks = append(checks, m.memory())
	}
	if m.System == "linux" {
		checks = append(checks, m.governor())
	}
	return checks
}

// NeedsMicrophone reports whether the system's privacy settings apply to a device. ASIO goes past them.
func NeedsMicrophone(d control.Device) bool { return d.Backend != "null" && d.Backend != "asio" }

func (s Sound) isSilent() bool { return s.Device.Backend == "null" }

func (s Sound) duration(f nodes.Frames) time.Duration { return s.Device.Rate.Duration(f) }

func (s Sound) trip() time.Duration {
	return s.duration(s.Device.Budget.Latency().RoundTrip() + s.Graph)
}

func (s Sound) period() time.Duration {
	return s.Device.DeviceRate.Duration(nodes.Frames(s.Device.Block))
}

func ms(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }

// betterBackend has the remedy for each back end that adds buffers of its own.
var betterBackend = map[string]string{
	"pulse":  "Choose the pipewire or jack back end, which add no buffers of their own.",
	"wasapi": "Choose the asio back end if your interface has such a driver, or else wasapi-exclusive.",
}

func (s Sound) backend() control.Check {
	d := s.Device
	c := control.Check{Name: "Back end", Found: d.Backend + ", on " + d.Output, Remedy: betterBackend[d.Backend]}
	if s.isSilent() {
		c.Found = "none, so nothing is heard"
		c.Remedy = `Connect a device, and choose it in the audio settings. "tutti devices" says why a back end has none.`
	}
	return c
}

func (s Sound) block() control.Check {
	d := s.Device
	return control.Check{
		Name:   "Block",
		Found:  fmt.Sprintf("%d frames at %d Hz, or %s", d.Block, d.DeviceRate, ms(s.period())),
		Remedy: s.blockRemedy(playableBlock),
	}
}

// blockRemedy is for a block that is longer than some limit.
func (s Sound) blockRemedy(limit time.Duration) string {
	switch {
	case s.period() <= limit:
		return ""
	case s.Device.Backend == "jack":
		return "Run the JACK server with a period of 128 frames."
	case s.Device.Backend == "asio":
		return "Choose a block of 128 frames, in the audio settings or the driver's control panel."
	case s.Device.Backend == "wasapi":
		return "Choose a block of 128 frames, though many drivers allow that only outside shared mode."
	}
	return "Choose a block of 128 frames."
}

func (s Sound) roundTrip() control.Check {
	found := fmt.Sprintf("%s (%s)", ms(s.trip()), s.Device.Budget.Basis())
	if s.Graph > 0 {
		found += fmt.Sprintf(", of which the graph has %s", ms(s.duration(s.Graph)))
	}
	return control.Check{Name: "Round trip", Found: found, Remedy: s.Advice()}
}

// Advice says what would lower a round trip that is too long to play through. For any other it is empty.
func (s Sound) Advice() string {
	if s.trip() <= playableTrip {
		return ""
	}
	d := s.Device
	var steps []string
	add := func(step string) {
		if step != "" {
			steps = append(steps, step)
		}
	}
	// The device is not to blame for a trip that is nearly all the graph's.
	if s.trip()-s.duration(s.Graph) > playableTrip/2 {
		add(betterBackend[d.Backend])
		add(s.blockRemedy(playableBlock / 2))
	}
	add(s.graphRemedy())
	if s.duration(d.Budget.ResamplerIn+d.Budget.ResamplerOut) > worthSaving {
		add(fmt.Sprintf("Set the rate to the device's %d Hz, so that nothing is resampled.", d.DeviceRate))
	}
	if len(steps) == 0 {
		add("The device itself is this slow, as Bluetooth and HDMI are. Use a wired audio interface.")
	}
	return strings.Join(steps, " ")
}

func (s Sound) graphRemedy() string {
	share := s.duration(s.Graph)
	switch {
	case share <= worthSaving:
		return ""
	case s.AnyLive:
		return fmt.Sprintf("Nodes on the live channel's way out add %s: shorten or remove those that have latency.", ms(share))
	}
	return fmt.Sprintf("Turn on Live for the channel that you play, so that it does not wait %s for the others.", ms(share))
}

func (s Sound) priority(m Machine) control.Check {
	c := control.Check{Name: "Real time", Found: "the audio thread has real-time priority"}
	if !s.Device.Unhurried {
		return c
	}
	c.Found = "the audio thread has no real-time priority, so a busy computer may cause dropouts"
	switch m.System {
	case "linux":
		c.Remedy = `Install rtkit. Or put the line "@audio - rtprio 95" in /etc/security/limits.d/audio.conf, join the audio group, and log in again.`
	case "windows":
		c.Remedy = "Turn on the Multimedia Class Scheduler service, or choose a larger block."
	default:
		c.Remedy = "Choose a larger block."
	}
	return c
}
