// Package driver opens audio devices. Each back end has a folder here, and an
// entry in backends.go: JACK and PipeWire through clients of Tutti's own, the others
// through malgo, and a silent clock where there is no device.
package driver

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/engine/internal/driver/jack"
	"tutti/engine/internal/driver/pipewire"
	"tutti/engine/internal/driver/silent"
	"tutti/internal/dsp"
	"tutti/internal/platform/suggest"
	"tutti/latencycomp"
)

// Device is an open device. It is declared in a package below the back ends, which
// implement it.
type Device = backend.Device

// Callback is what a device calls for each block.
type Callback = backend.Callback

// Memory is what a device takes over from the one before it.
type Memory = backend.Memory

// The names of the back ends that the engine treats specially.
const (
	Jack     = jack.Name
	Pipewire = pipewire.Name
	Null     = silent.Name
)

// The limits of an engine's rate and a device's block.
const (
	lowestRate, highestRate = 8000, 384000
	largestBlock            = 65536
)

// Check refuses settings that no device could serve.
func Check(a control.Audio) error {
	var known []string
	for _, b := range backends() {
		known = append(known, b.name)
	}
	switch {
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
func Open(a control.Audio, before Memory) (Device, error) {
	if err := Check(a); err != nil {
		return nil, err
	}
	d, err := openFirst(backends(), a, before)
	if err != nil {
		return nil, err
	}
	if a.Rate != 0 && a.Rate != d.Info().Rate {
		d = convert(d, a.Rate, slices.Index(dsp.Qualities, cmp.Or(a.Quality, "best")))
	}
	return d, nil
}

func openFirst(all []entry, a control.Audio, before Memory) (Device, error) {
	var reasons []string
	var cardless []entry
	for _, b := range all {
		if a.Backend != b.name && (a.Backend != "" || b.byNameOnly) {
			continue
		}
		d, err := b.open(a, before)
		if err == nil {
			return reconsider(d, cardless, a, before), nil
		}
		if errors.Is(err, backend.ErrNoCard) {
			cardless = append(cardless, b)
		}
		reasons = append(reasons, b.name+": "+err.Error())
	}
	return nil, errors.New(strings.Join(reasons, "; "))
}

// reconsider asks the better back ends once more that had no card. One that was plugged in just
// after they were asked would otherwise be left to a slower back end for the whole run.
func reconsider(d Device, better []entry, a control.Audio, before Memory) Device {
	for _, b := range better {
		if preferred, err := b.open(a, before); err == nil {
			d.Close()
			return preferred
		}
	}
	return d
}

// TrackerOf returns what follows a device's cards. For a device that does not, it knows nothing.
func TrackerOf(d Device) backend.Tracker {
	if c, converted := d.(*converter); converted {
		d = c.Device
	}
	if tracker, tracks := d.(backend.Tracker); tracks {
		return tracker
	}
	return untracked{}
}

type untracked struct{}

func (untracked) Memory() Memory         { return Memory{} }
func (untracked) News() []control.Notice { return nil }
func (untracked) Outdated() bool         { return false }
func (untracked) Abandon()               {}

// Silent returns a device that hears and plays nothing. A rate or block of 0 means the default.
func Silent(rate latencycomp.Rate, block int) Device { return silent.New(rate, block) }

// List returns what each back end offers.
func List() []control.Offer {
	var offers []control.Offer
	for _, b := range backends() {
		inputs, outputs, err := b.list()
		offer := control.Offer{Backend: b.name, Inputs: inputs, Outputs: outputs}
		if err != nil {
			offer.Error = err.Error()
		}
		offers = append(offers, offer)
	}
	return offers
}
