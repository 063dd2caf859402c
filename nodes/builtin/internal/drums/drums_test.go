package drums

import (
	"strings"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes/builtin/internal/nodetest"
)

func TestDrumsPlayTheirStepsWithSwing(t *testing.T) {
	rests := strings.Repeat(".", 16)
	for swing, second := range map[string]int{"0": 18000, "100": 20000} {
		h := nodetest.New(t, &Type, "decay=10 swing="+swing)
		for _, d := range drumKit {
			h.Set(map[string]string{d.key: rests})
		}
		h.Set(map[string]string{"rim": "X..x........x..."})
		got := Onsets(h.Play(make([]float32, 100000))[0], 1e-4, 3000)
		for i, want := range []int{0, second, 72000, 96000} {
			nodetest.Near(t, "a hit", float64(got[i]), float64(want), 1)
		}
	}
}

func TestDrumsAnswerGeneralMIDI(t *testing.T) {
	h := nodetest.New(t, &Type, "")
	h.Sync.Playing = false
	nodetest.Near(t, "an unknown key", nodetest.PeakDB(h.Hear(nodetest.NoteOn(80, 127))), dsp.Silence, 0)
	loud := nodetest.PeakDB(h.Hear(nodetest.NoteOn(36, 127)))
	nodetest.Near(t, "a softer kick", nodetest.PeakDB(h.Hear(nodetest.NoteOn(36, 64)))-loud, -11.9, 0.1)
}
