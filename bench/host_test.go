package bench

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	. "tutti/internal/testkit"
)

const (
	eqURI      = "http://gareus.org/oss/lv2/fil4#stereo"
	limiterURI = "http://gareus.org/oss/lv2/dpl#stereo"
	watchFor   = 15 * time.Second
)

func hostSession(b *testing.B, home string, isolate bool) string {
	file := loopFile(b, home, 0)
	return session(b, home, 32, func(int) string {
		return fmt.Sprintf("'gain_db':-30,'nodes':[{'type':'player','params':{'file':%q,'loop':true}},{'type':'lv2:%s','isolate':%t},{'type':'lv2:%s','isolate':%[3]t}]",
			file, eqURI, isolate, limiterURI)
	})
}

// bareLoop returns the CPU seconds that the plugins alone take for a second of audio.
func bareLoop(b *testing.B, home string) float64 {
	Run(b, "gcc", "-O2", "-I/usr/include/lilv-0", "testdata/bare.c", "-llilv-0", "-lm", "-o", home+"/bare")
	Run(b, "sox", loopFile(b, home, 0), "-t", "f32", home+"/loop.raw")
	out, err := exec.Command(home+"/bare", home+"/loop.raw", eqURI, limiterURI).Output()
	OK(b, err)
	cost, err := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
	OK(b, err)
	return cost
}

// lv2bench returns the same by that tool, which plays silence.
func lv2bench(b *testing.B) (cost float64) {
	for _, uri := range []string{eqURI, limiterURI} {
		lines := strings.Split(strings.TrimSpace(Run(b, "lv2bench", "-b", "128", "-n", "2880000", uri)), "\n")
		seconds, err := strconv.ParseFloat(strings.Fields(lines[len(lines)-1])[0], 64)
		OK(b, err)
		cost += 32 * seconds / 60
	}
	return cost
}

// ardour returns the CPU seconds that it takes each second, with no window.
func ardour(b *testing.B, home string) float64 {
	p := Start(b, "ardour7-lua", "testdata/host32.lua", home+"/ardour", eqURI, limiterURI)
	for start := time.Now(); !strings.Contains(p.Said(), "64 plugins are rolling"); time.Sleep(100 * time.Millisecond) {
		if p.Ended() || time.Since(start) > 3*time.Minute {
			b.Fatal("Ardour has not got going")
		}
	}
	time.Sleep(2 * time.Second)
	defer func() { _, _ = p.Process.Kill(), os.RemoveAll(home+"/ardour") }()
	return cpuShare(p.Process.Pid, watchFor)
}

// BenchmarkHost32 takes the engine's own cost as the difference between a long render
// and a short one, which leaves out loading.
func BenchmarkHost32(b *testing.B) {
	tutti, home := build(b)
	b.Setenv("LV2_PATH", "/usr/lib/lv2")
	for b.Loop() {
		bare := bareLoop(b, home)
		_, short := render(b, tutti, hostSession(b, home, false), 1, 1)
		_, long := render(b, tutti, hostSession(b, home, false), 21, 1)
		b.ReportMetric(bare, "cpu-bare")
		b.ReportMetric(lv2bench(b), "cpu-lv2bench")
		b.ReportMetric((long-short)/20/bare, "x-bare-inside")

		theirs := ardour(b, home)
		b.ReportMetric(theirs, "cpu-ardour")
		for name, isolate := range map[string]bool{"inside": false, "isolated": true} {
			e := startEngine(b, tutti, "--backend", "null", hostSession(b, home, isolate))
			Eventually(b, "the plugins play", func() bool { return e.status().Latency > 0 })
			time.Sleep(2 * time.Second)
			ours, status := cpuShare(e.Process.Process.Pid, watchFor), e.status()
			e.quit()
			b.ReportMetric(ours, "cpu-"+name)
			b.ReportMetric(float64(status.Load), "load-"+name)
			b.ReportMetric(ours/theirs, "x-ardour-"+name)
		}
	}
}
