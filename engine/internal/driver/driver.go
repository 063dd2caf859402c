// Package driver opens audio devices: JACK through a client of Tutti's own,
// the others through malgo, and a silent clock where there is none.
package driver

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"tutti/engine/control"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/suggest"
	"tutti/latencycomp"
)

// Callback fills n frames of each output. The time is the first frame's. The
// inputs may be shared with other programs. The cable is nil unless the device
// carries MIDI. Audio thread.
type Callback func(in, out [][]float32, n int, at latencycomp.HostTime, cable *midi.Cable)

// Device is an open device. Its methods are for the control thread, and only
// Start and Close may take long.
type Device interface {
	// Info may change while the device runs. It does not allocate.
	Info() control.Device
	Start(Callback) error
	// Publish tells the device how its ports are used, and the latency between.
	Publish(ports.Uses)
	// MIDI returns the ports that travel with the audio, or nil.
	MIDI() midi.System
	Xruns() int
	// Lost reports whether the device has said that it is gone. Many only fall
	// silent, so the caller has to watch the callback too.
	Lost() bool
	Close()
}

// The back ends that are not malgo's.
const (
	Jack = "jack"
	Null = "null"
)

// The limits of an engine's rate and a device's block.
const (
	lowestRate, highestRate = 8000, 384000
	largestBlock            = 65536
)

// backends returns those of this system, best first.
func backends() []string {
	switch runtime.GOOS {
	case "windows":
		return []string{Jack, "wasapi"}
	case "darwin":
		return []string{Jack, "coreaudio"}
	default:
		return []string{Jack, "pulse", "alsa"}
	}
}

// Check refuses settings that no device could serve.
func Check(a control.Audio) error {
	switch known := append(backends(), Null); {
	case a.Backend != "" && !slices.Contains(known, a.Backend):
		return fmt.Errorf("there is no back end %q on this system (choose from %s)", suggest.Clip(a.Backend), strings.Join(known, ", "))
	case a.Rate != 0 && (a.Rate < lowestRate || a.Rate > highestRate):
		return fmt.Errorf("rate: %d is out of range (%d to %d Hz)", a.Rate, lowestRate, highestRate)
	case a.Block < 0 || a.Block > largestBlock:
		return fmt.Errorf("block: %d is out of range (1 to %d frames)", a.Block, largestBlock)
	case a.Quality != "" && !slices.Contains(dsp.Qualities, a.Quality):
		return suggest.Unknown("quality", a.Quality, dsp.Qualities)
	}
	return nil
}

// Open opens the chosen back end, or else the first that works. If the device
// runs at another rate than the one asked for, it comes behind a resampler.
func Open(a control.Audio) (Device, error) {
	if err := Check(a); err != nil {
		return nil, err
	}
	names := backends()
	if a.Backend != "" {
		names = []string{a.Backend}
	}
	var reasons []string
	for _, name := range names {
		d, err := open(name, a)
		if err != nil {
			reasons = append(reasons, name+": "+err.Error())
			continue
		}
		if a.Rate != 0 && a.Rate != d.Info().Rate {
			d = convert(d, a.Rate, slices.Index(dsp.Qualities, cmp.Or(a.Quality, "best")))
		}
		return d, nil
	}
	return nil, errors.New(strings.Join(reasons, "; "))
}

func open(backend string, a control.Audio) (Device, error) {
	switch backend {
	case Null:
		return Silent(a.Rate, a.Block), nil
	case Jack:
		return openJack()
	default:
		return openMalgo(backend, a)
	}
}

// List returns what each back end offers.
func List() []control.Offer {
	var offers []control.Offer
	for _, backend := range backends() {
		offer, list := control.Offer{Backend: backend}, listMalgo
		if backend == Jack {
			list = listJack
		}
		if err := list(&offer); err != nil {
			offer.Error = err.Error()
		}
		offers = append(offers, offer)
	}
	return append(offers, control.Offer{Backend: Null, Outputs: []string{silentName}})
}
