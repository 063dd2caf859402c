package engine

import (
	"tutti/engine/control"
	"tutti/engine/internal/checkup"
	"tutti/engine/internal/device"
	"tutti/engine/internal/driver"
)

// Doctor opens a device for a moment, and judges how fit it and the computer are for playing live.
// A device that the settings name has to open. A running engine answers the doctor command instead.
func Doctor(audio control.Audio) ([]control.Check, error) {
	if err := driver.Check(audio); err != nil {
		return nil, err
	}
	d, err := device.Examine(audio)
	if err == nil {
		return checkup.Checks(checkup.Sound{Device: d}, checkup.ThisMachine()), nil
	}
	if audio.Backend != "" || audio.Output != "" {
		return nil, err
	}
	checks := checkup.Checks(checkup.Sound{Device: control.Device{Backend: driver.Null}}, checkup.ThisMachine())
	checks[0].Found += " (" + err.Error() + ")"
	return checks, nil
}
