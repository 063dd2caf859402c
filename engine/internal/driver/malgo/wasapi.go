package malgo

import (
	"fmt"
	"strings"

	"github.com/gen2brain/malgo"
)

var (
	// Shared mode raises a block that is too small to the shortest that the driver offers.
	wasapi = Backend{Name: "wasapi", id: malgo.BackendWasapi, defaultBlock: 32}
	// Exclusive mode goes past Windows' mixer, and silences every other program on that device.
	wasapiExclusive = Backend{Name: "wasapi-exclusive", ByNameOnly: true, id: malgo.BackendWasapi, defaultBlock: 128}
)

// configureWASAPI changes nothing for another back end.
func (b Backend) configureWASAPI(config *malgo.DeviceConfig) {
	// With Windows' resampler or a card's offloaded mixer there are no short periods.
	config.Wasapi.NoAutoConvertSRC = 1
	config.Wasapi.NoHardwareOffloading = 1
	if b == wasapiExclusive {
		config.Playback.ShareMode = malgo.Exclusive
		config.Capture.ShareMode = malgo.Exclusive
		config.Periods = 1 // miniaudio would make one long period of several.
	}
}

// explainRefusal adds the usual causes to the error of a device that would not open.
func (b Backend) explainRefusal(err error) error {
	if err == nil || b != wasapiExclusive {
		return err
	}
	return fmt.Errorf("%w: exclusive mode has to be allowed in the device's properties, and no other program may have it", err)
}

// What miniaudio logs as it asks for a short period in shared mode.
const (
	triesPeriod  = "[WASAPI] Trying IAudioClient3_InitializeSharedAudioStream(actualPeriodInFrames=%d)"
	dropsPeriods = "[WASAPI] Not using IAudioClient3 because the desired period size"
)

// droppedPeriod returns the period to ask for instead, or 0. miniaudio rounds a block down to the
// driver's step, and if that changes it, gives short periods up altogether. A block that is far
// above the driver's range is left alone, since the user wants a long one.
func droppedPeriod(lines []string, asked int) (period int) {
	var tried int
	for _, line := range lines {
		_, _ = fmt.Sscanf(line, triesPeriod, &tried) // Any other line leaves it as it is.
		if strings.HasPrefix(line, dropsPeriods) && 2*tried > asked {
			period = tried
		}
	}
	return period
}
