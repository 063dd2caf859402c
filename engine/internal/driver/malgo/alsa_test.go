package malgo

import (
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/latencycomp"
)

// alsaConfig has one card, which is listed first behind a plugin. Sound goes to a file whose name
// shows how the card was opened. TEST_CARD names what stands for the hardware, and one that does
// not exist fails to open as a busy card does.
const alsaConfig = `
namehint.pcm { first "plughw:7,0|Box" second "hw:7,0|Box" }
pcm.null { type null }
pcm.hw {
	@args [ CARD DEV ]
	@args.CARD { type string }
	@args.DEV { type integer }
	type file
	slave.pcm { @func getenv vars [ TEST_CARD ] default null }
	file { @func concat strings [ { @func getenv vars [ HOME ] default "" } "/direct" ] }
}
pcm.dmix {
	@args [ CARD DEV ]
	@args.CARD { type string }
	@args.DEV { type integer }
	type file
	slave.pcm null
	file { @func concat strings [ { @func getenv vars [ HOME ] default "" } "/shared" ] }
}
`

func TestALSAOpensTheCardItselfUnlessItIsBusy(t *testing.T) {
	for card, want := range map[string]string{"null": "direct", "busy": "shared"} {
		t.Run(want, func(t *testing.T) {
			home := Home(t)
			t.Setenv("ALSA_CONFIG_PATH", File(t, home, "alsa.conf", alsaConfig))
			t.Setenv("TEST_CARD", card)
			d, err := alsa.Open(control.Audio{Backend: "alsa", Output: "Box", Input: control.NoInput}, backend.Memory{})
			OK(t, err)
			var blocks atomic.Int64
			OK(t, d.Start(func(_, _ [][]float32, _ int, _ latencycomp.HostTime, _ *midi.Cable) {
				blocks.Add(1)
				time.Sleep(time.Millisecond) // This card has no clock to hold it back.
			}))
			Eventually(t, "it plays", func() bool { return blocks.Load() > 10 })
			news := d.(backend.Tracker).News()
			d.Close()

			if info, err := os.Stat(filepath.Join(home, want)); err != nil || info.Size() == 0 {
				t.Errorf("the card was not played %s: %v", want, err)
			}
			if told := len(news) == 1 && strings.Contains(news[0].Text, "Box is busy"); told != (want == "shared") {
				t.Errorf("the news is %v", news)
			}
		})
	}
}
