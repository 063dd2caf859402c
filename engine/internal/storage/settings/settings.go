// Package settings keeps what belongs to a user's machine and not to a session.
package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"tutti/engine/control"
	"tutti/internal/platform/safefile"
	"tutti/internal/platform/textfile"
	"tutti/nodes"
)

const (
	version    = 1
	mostRecent = 10
)

// Settings is the content of settings.json.
type Settings struct {
	Version      int           `json:"version"`
	Audio        control.Audio `json:"audio"`
	Sync         control.Sync  `json:"sync,omitzero"`
	Recent       []string      `json:"recent,omitempty"`
	Favourites   []string      `json:"favourites,omitempty"` // types
	Calibrations []Calibration `json:"calibrations,omitempty"`
}

// Calibration is a measured round trip.
type Calibration struct {
	Setup
	// Frames leaves out the resampler, whose delay is known.
	Frames nodes.Frames `json:"frames"`
}

// Setup is all that a round trip depends on.
type Setup struct {
	Backend    string     `json:"backend"`
	Output     string     `json:"output"`
	Input      string     `json:"input"`
	Rate       nodes.Rate `json:"rate"`
	DeviceRate nodes.Rate `json:"device_rate"`
	Block      int        `json:"block"`
}

func setupOf(d control.Device) Setup {
	return Setup{d.Backend, d.Output, d.Input, d.Rate, d.DeviceRate, d.Block}
}

func path(dir string) string { return filepath.Join(dir, "settings.json") }

// Load reads the settings in a folder. With an error it returns the defaults.
func Load(dir string) (Settings, error) {
	s := Settings{Version: version}
	data, _, err := textfile.Read(path(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return s, nil
	} else if err != nil {
		return s, err
	}
	if err = json.Unmarshal(data, &s); s.Version > version {
		err = errors.New("it is from a newer Tutti")
	}
	if err != nil {
		return Settings{Version: version}, safefile.Explain("read", path(dir), err)
	}
	return s, nil
}

// Update changes the stored settings. It reads them afresh, since another
// engine may have saved, and leaves a file that it cannot read as it is.
func Update(dir string, change func(*Settings)) error {
	s, err := Load(dir)
	if err != nil {
		return fmt.Errorf("settings were not saved: %w", err)
	}
	change(&s)
	data, err := json.MarshalIndent(s, "", "  ")
	if err = errors.Join(err, os.MkdirAll(dir, 0o777)); err != nil {
		return safefile.Explain("write", path(dir), err)
	}
	return safefile.Write(path(dir), append(data, '\n'))
}

// Opened puts a session first among the recent ones.
func (s *Settings) Opened(path string) {
	others := slices.DeleteFunc(slices.Clone(s.Recent), func(p string) bool { return p == path })
	s.Recent = append([]string{path}, others[:min(len(others), mostRecent-1)]...)
}

// Favour makes a type a favourite, or no longer one.
func (s *Settings) Favour(name string, on bool) {
	s.Favourites = slices.DeleteFunc(slices.Clone(s.Favourites), func(f string) bool { return f == name })
	if on {
		s.Favourites = append(s.Favourites, name)
	}
}

// Forget drops the calibration of a device.
func (s *Settings) Forget(d control.Device) {
	s.Calibrations = slices.DeleteFunc(s.Calibrations, func(c Calibration) bool { return c.Setup == setupOf(d) })
}

// Calibrate stores a round trip that was measured on a device.
func (s *Settings) Calibrate(d control.Device, trip nodes.Frames) {
	s.Forget(d)
	s.Calibrations = append(s.Calibrations, Calibration{setupOf(d), max(0, trip-d.Budget.ResamplerIn-d.Budget.ResamplerOut)})
}

// Correct returns the device with its measured latency, if there is one. A loop
// cannot tell input from output, so both keep their share of the estimate.
func (s *Settings) Correct(d control.Device) control.Device {
	i := slices.IndexFunc(s.Calibrations, func(c Calibration) bool { return c.Setup == setupOf(d) })
	if i < 0 {
		return d
	}
	b, trip := &d.Budget, max(0, s.Calibrations[i].Frames)
	b.Adapter = min(b.Adapter, trip)
	trip -= b.Adapter
	if stated := b.Input + b.Output; stated > 0 {
		b.Input = trip * b.Input / stated
	} else {
		b.Input = trip / 2
	}
	b.Output, b.Estimated = trip-b.Input, false
	return d
}
