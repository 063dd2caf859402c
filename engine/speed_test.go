package engine

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// What makes the mixer fast must not be heard.

func TestAnyNumberOfThreadsGivesTheSameBits(t *testing.T) {
	dir := t.TempDir()
	channels := []string{"{'name':'Bus','nodes':[<reverb>]}", "{'name':'Duck','nodes':[<drums>,{'type':'compressor','sidechain':'0'}]}"}
	for i := range 11 {
		file := WriteWAV(t, dir, fmt.Sprint(i, ".wav"), rate, Noise(9000, 0.3, uint64(i)))
		channels = append(channels, fmt.Sprintf("{'name':'%d','sends':[{'to':'Bus'}],'nodes':[{'type':'player','params':{'file':%q,'loop':true}},<drive>,D(%d)]}", i, file, 37*i))
	}
	script := File(t, dir, "script", "0.1 remove 3\n0.15 add 5 spectral\n0.2 set 7/output Bus")
	render := func(threads int) []float32 {
		return renderOf(t, open(t, dir, strings.Join(channels, ","), testCatalog()), testCatalog(), Rendering{Seconds: 0.4, Threads: threads, Script: script})
	}
	want := render(1)
	for _, threads := range []int{2, 3, 8} {
		if got := render(threads); !slices.Equal(got, want) || dsp.Peak(got) < 0.1 {
			t.Errorf("%d threads differ by %g", threads, Difference(got, want))
		}
	}
}

func TestANodeRestsOnlyOnceItsTailIsOver(t *testing.T) {
	play := func(rest time.Duration) (heard []float32, calls int) {
		var ringing float32
		bell := nodeType("bell", func(_ *scripted, b *nodes.Block) {
			calls++
			for i, x := range b.Audio[0] {
				ringing = 0.999*ringing + x
				b.Audio[0][i] = ringing
			}
		})
		bell.Rest = rest
		r := newRig(t, "{'name':'A','nodes':[<impulse>,D(3000),<bell>]}, {'name':'B','nodes':[D(9000)]}", rigOptions{types: []*nodes.Type{bell}})
		r.do("play").run(2 * rate)
		r.do("rewind").run(2 * rate)
		return r.heard, calls
	}
	want, always := play(0)
	got, calls := play(10 * time.Millisecond)
	if d := Difference(got, want); d > 1e-9 || calls > always/2 || !slices.Equal(Onsets(got, 0.2, rate), []int{9000, 2*rate + 9000}) {
		t.Errorf("off by %g, in %d calls of %d, with onsets at %v", d, calls, always, Onsets(got, 0.2, rate))
	}
}
