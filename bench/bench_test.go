package bench

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"tutti/engine/control"
	. "tutti/internal/testkit"
)

const (
	rate  = 48000
	block = 128
)

// build makes the program as a user would, and gives the benchmark a home.
func build(b *testing.B) (tutti, home string) {
	KeepGoCaches()
	home = Home(b)
	Run(b, "go", "build", "-o", home+"/tutti.bin", "tutti")
	return home + "/tutti.bin", home
}

// timed returns the median of three runs: their length, and their CPU time. One
// that takes over 10 s is not repeated.
func timed(b *testing.B, program string, args ...string) (wall, cpu float64) {
	b.Helper()
	Need(b, program)
	var walls, cpus []float64
	for len(walls) < 3 && (walls == nil || walls[0] < 10) {
		cmd, start := exec.Command(program, args...), time.Now()
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%s: %v\n%s", program, err, out)
		}
		walls, cpus = append(walls, time.Since(start).Seconds()), append(cpus, (cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()).Seconds())
	}
	return median(walls), median(cpus)
}

func median(figures []float64) float64 { return slices.Sorted(slices.Values(figures))[len(figures)/2] }

// cpuOf returns the seconds that the threads of a process and of its children have run.
func cpuOf(pid int) (seconds float64) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
	for _, path := range threads {
		stat, _ := os.ReadFile(path)
		first, _, _ := bytes.Cut(stat, []byte(" "))
		nanoseconds, _ := strconv.ParseFloat(string(first), 64)
		seconds += nanoseconds / 1e9
	}
	for _, child := range Children(pid) {
		seconds += cpuOf(child)
	}
	return seconds
}

// cpuShare returns how many CPU seconds a process takes each second.
func cpuShare(pid int, over time.Duration) float64 {
	before, start := cpuOf(pid), time.Now()
	time.Sleep(over)
	return (cpuOf(pid) - before) / time.Since(start).Seconds()
}

func session(b *testing.B, home string, channels int, channel func(i int) string) string {
	all := make([]string, channels)
	for i := range all {
		all[i] = fmt.Sprintf(`{"name":"%d",%s}`, i+1, strings.ReplaceAll(channel(i), "'", `"`))
	}
	return File(b, home, "session.json", `{"version":1,"channels":[`+strings.Join(all, ",")+`]}`)
}

// engine is a live one, and a client of it.
type engine struct {
	*Process
	b      *testing.B
	client *control.Client
}

func startEngine(b *testing.B, tutti string, args ...string) *engine {
	e := &engine{Process: Start(b, tutti, append([]string{"engine"}, args...)...), b: b}
	Eventually(b, "the engine listens", func() bool {
		e.client, _ = control.Dial("")
		return e.client != nil
	})
	e.do("play")
	return e
}

func (e *engine) do(words ...string) {
	_, err := e.client.Do(control.Request{Words: words})
	OK(e.b, err)
}

func (e *engine) status() control.Status {
	s, err := control.Ask[control.Status](e.client, control.Request{Words: []string{"status"}})
	OK(e.b, err)
	return s
}

func (e *engine) quit() {
	e.do("quit")
	Eventually(e.b, "the engine has ended", e.Ended)
}
