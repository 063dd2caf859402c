package malgo

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gen2brain/malgo"

	. "tutti/internal/testkit"
)

func TestTheLogGivesTheRealFormat(t *testing.T) {
	got := parseDeviceLog([]string{
		"  Mic (Capture)\n", "    Sample Rate: 44100 -> 48000\n", "    Buffer Size: 441*2 (882)\n",
		"  Box (Playback)\n", "    Sample Rate: 48000 -> 96000\n",
	}, deviceFacts{rate: 1, period: 64, periods: 3})
	if fmt.Sprint(got.capture, got.playback) != "{Mic 44100 441 2} {Box 96000 64 3}" {
		t.Error(got)
	}
}

// A device's real format is known only from miniaudio's log. This opens an input and an
// output of different rates, and lets the parser fall back on nothing, so it fails if an
// upgrade rewords any line that is read.
func TestMiniaudioStillLogsTheRealFormat(t *testing.T) {
	Home(t)
	StartPulse(t, 44100)
	Run(t, "pactl", "load-module", "module-null-sink", "sink_name=slow", "rate=32000")
	Run(t, "pactl", "set-default-source", "slow.monitor")
	Run(t, "pactl", "set-default-sink", "stage")
	context, err := newContext(pulse.id)
	OK(t, err)
	defer context.close()

	config := malgo.DefaultDeviceConfig(malgo.Duplex)
	config.SampleRate = 0 // each side's own
	config.PeriodSizeInFrames = 512
	var lines []string
	context.do(func() {
		var raw *malgo.Device
		lines = context.logOf(func() { raw, err = malgo.InitDevice(context.Context, config, malgo.DeviceCallbacks{}) })
		if err == nil {
			raw.Uninit()
		}
	})
	OK(t, err)

	log := parseDeviceLog(lines, deviceFacts{})
	for rate, got := range map[int]deviceFacts{32000: log.capture, 44100: log.playback} {
		if got.name == "" || got.rate != rate || got.period <= 0 || got.periods <= 0 {
			t.Errorf("the side at %d Hz reads as %+v, from:\n%s", rate, got, strings.Join(lines, ""))
		}
	}
}
