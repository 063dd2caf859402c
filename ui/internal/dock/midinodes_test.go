package dock

import (
	"strings"
	"testing"

	"tutti/ui/internal/model"
)

func TestANodeThatChangesNotesGoesBeforeTheInstrumentInOneStep(t *testing.T) {
	r, _ := newDock(t)
	r.Play(demo)
	r.AddChannel("Keys", model.Command("add", 0, "synth"))
	r.UntilSelected("synth")
	wantChain := func(want string) {
		t.Helper()
		r.Until("the chain is "+want, func() bool {
			var types []string
			for _, n := range r.Channel(5).Nodes {
				types = append(types, n.Type)
			}
			return strings.Join(types, " ") == want
		})
	}
	for _, step := range [][2]string{{"chord", "chord synth"}, {"reverb", "chord synth reverb"}, {"arpeggiator", "chord arpeggiator synth reverb"}} {
		r.AddNode(r.Channel(5).ID, step[0])
		wantChain(step[1])
	}
	r.Do("undo", 0)
	wantChain("chord synth reverb")
}
