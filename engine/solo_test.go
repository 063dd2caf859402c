package engine

import (
	"strings"
	"testing"

	"tutti/internal/dsp"
)

// levelsAfter returns the level on outputs 1 and 3, in units of the "dc" source.
func levelsAfter(t *testing.T, channels, edits string) [2]float32 {
	r := newRig(t, channels, rigOptions{})
	r.run(1000)
	r.do(strings.Split(edits, ";")...).run(2000)
	return [2]float32{4 * r.Out[0][0], 4 * r.Out[2][0]}
}

func TestSoloLeavesOtherOutputsAlone(t *testing.T) {
	const (
		a       = "{'name':'A','nodes':[<dc>]},"
		click   = a + "{'name':'B','nodes':[<dc>,<dc>]},{'name':'Click','device':'3/4','nodes':[<dc>,<dc>,<dc>,<dc>]}"
		monitor = a + "{'name':'B','nodes':[<dc>,<dc>],'sends':[{'to':'Monitor','pre':true}]},{'name':'Monitor','device':'3/4'}"
		shared  = a + `{'name':'B','output':'Bus','nodes':[<dc>,<dc>]},{'name':'Bus','sends':[{'to':'Monitor','pre':true}]},
			{'name':'Monitor','device':'3/4'}`
		singer = `{'name':'A','nodes':[<dc>],'sends':[{'to':'Monitor'}]},
			{'name':'B','nodes':[<dc>,<dc>],'sends':[{'to':'Monitor'}]},{'name':'Monitor','device':'3/4'}`
	)
	for _, c := range []struct {
		channels, edits string
		want            [2]float32
	}{
		{click, "set A/solo on", [2]float32{1, 4}},
		{click, "set A/solo on;set B/device 1/2", [2]float32{1, 4}},
		{click, "set Click/solo on;set B/device 3/4", [2]float32{1, 4}},
		{monitor, "set A/solo on", [2]float32{1, 2}},
		{monitor, "set Monitor/solo on", [2]float32{3, 2}},
		{monitor, "set A/solo on;set A/solo off", [2]float32{3, 2}},
		{shared, "set A/solo on", [2]float32{1, 2}},
		{singer, "set A/solo on", [2]float32{1, 3}},
	} {
		if got := levelsAfter(t, c.channels, c.edits); got != c.want {
			t.Errorf("%s in %s: %v, want %v", c.edits, c.channels, got, c.want)
		}
	}
}

func TestSoloFollowsMIDIRoutes(t *testing.T) {
	const channels = `{'name':'Keys','midi_in':'all','midi_to':'Synth'},{'name':'High','midi_in':'all','transpose':64,'midi_to':'Synth'},
		{'name':'Synth','nodes':[<tick>]},{'name':'Other','nodes':[<dc>]}`
	for solo, want := range map[string]float32{"Keys": 32, "High": 96, "Synth": 128} {
		r := newRig(t, channels, rigOptions{}).do("set "+solo+"/solo on", "midi 90207F")
		if got := 256 * dsp.Peak(r.run(1000)); got != want || r.heard[999] != 0 {
			t.Errorf("with %s soloed, the notes add up to %g, and the rest to %g", solo, got, r.heard[999])
		}
	}
}
