package engine

import (
	"testing"

	"tutti/nodes"
)

func TestTheRoundTripIsThatOfTheSlowestLiveChannel(t *testing.T) {
	const guitar = "{'name':'Guitar','live':true,'nodes':[<input>,{'type':'utility','latency':30}],'sends':[{'to':'Hall'}]},"
	const others = "{'name':'Hall','nodes':[{'type':'utility','latency':500}]},{'name':'Master','nodes':[{'type':'utility','latency':7}]}"
	r := newRig(t, guitar+others, rigOptions{live: true, device: nodes.DeviceLatency{Input: 1000, Output: 2000}})
	for _, step := range []struct {
		command string
		want    nodes.Frames
	}{
		{"play", 3037}, // The way through the hall is later, but the player hears the direct sound.
		{"set Guitar/device 3/4", 3030},
		{"set Guitar/output Hall", 3537},
		{"set Guitar/output Master", 3037},
		{"set Guitar/live false", 3537},
	} {
		r.do(step.command).run(rate / 10)
		if got := r.Status().RoundTrip; got != step.want {
			t.Errorf("after %q it is %d, not %d", step.command, got, step.want)
		}
	}
}
