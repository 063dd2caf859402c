package malgo

import (
	"fmt"
	"strings"
)

// deviceLog is the real format of a device, which malgo has no call for.
// miniaudio logs it when the device opens.
type deviceLog struct {
	capture, playback deviceFacts
	// droppedPeriod, if it is not 0, is a short one that WASAPI offers and miniaudio has passed over.
	droppedPeriod int
}

type deviceFacts struct {
	name                  string
	rate, period, periods int
}

// parseDeviceLog keeps what was asked for wherever the log is silent. The wording is no
// part of miniaudio's interface, so a test reads the log of a real device.
func parseDeviceLog(lines []string, asked deviceFacts) deviceLog {
	log := deviceLog{capture: asked, playback: asked}
	side := &deviceFacts{} // Lines before the first heading belong to neither side.
	for _, line := range lines {
		line = strings.TrimSpace(line)
		if name, ok := strings.CutSuffix(line, " (Capture)"); ok {
			side = &log.capture
			side.name = name
		} else if name, ok := strings.CutSuffix(line, " (Playback)"); ok {
			side = &log.playback
			side.name = name
		} else if period, periods, ok := scanPair(line, "Buffer Size: %d*%d"); ok {
			side.period, side.periods = period, periods
		} else if from, to, ok := scanPair(line, "Sample Rate: %d -> %d"); ok {
			// The arrow follows the sound: from a capture device, and to a playback device.
			side.rate = to
			if side == &log.capture {
				side.rate = from
			}
		}
	}
	return log
}

func scanPair(line, format string) (first, second int, ok bool) {
	_, err := fmt.Sscanf(line, format, &first, &second)
	return first, second, err == nil
}
