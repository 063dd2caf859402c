package malgo

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/gen2brain/malgo"

	. "tutti/internal/testkit"
)

func TestAPeriodThatMiniaudioDropsIsAskedForAgain(t *testing.T) {
	tries := func(period int) string { return fmt.Sprintf(triesPeriod, period) + "\n" }
	const drops, uses = dropsPeriods + " is larger\n", "[WASAPI] Using IAudioClient3\n"
	for _, c := range []struct {
		lines       []string
		asked, want int
	}{
		{[]string{tries(96), drops}, 128, 96},
		{[]string{tries(480), uses, tries(224), drops}, 256, 224},
		{[]string{tries(128), uses}, 32, 0},
		{[]string{tries(480), drops}, 2048, 0},
		{nil, 128, 0},
	} {
		if got := droppedPeriod(c.lines, c.asked); got != c.want {
			t.Errorf("%+v: %d", c, got)
		}
	}
}

// Only a real Windows driver brings these lines out, so they are looked for in miniaudio's source.
func TestMiniaudioStillLogsItsPeriodsThatWay(t *testing.T) {
	folder := strings.TrimSpace(Run(t, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/gen2brain/malgo"))
	source, err := os.ReadFile(folder + "/miniaudio.h")
	OK(t, err)
	for _, line := range []string{triesPeriod, dropsPeriods} {
		if !strings.Contains(string(source), `"`+line) {
			t.Errorf("it no longer logs %q", line)
		}
	}
}

func TestOnlyExclusiveModeTakesTheDevice(t *testing.T) {
	for b, want := range map[Backend]malgo.ShareMode{wasapi: malgo.Shared, wasapiExclusive: malgo.Exclusive} {
		config := malgo.DefaultDeviceConfig(malgo.Duplex)
		config.Periods = 3
		b.configureWASAPI(&config)
		if config.Playback.ShareMode != want || config.Capture.ShareMode != want || (config.Periods == 1) != (want == malgo.Exclusive) {
			t.Errorf("%s: %+v", b.Name, config)
		}
	}
}
