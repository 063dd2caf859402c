package bench

import (
	"flag"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	. "tutti/internal/testkit"
)

var liveFor = flag.Duration("live", 5*time.Minute, "how long BenchmarkDropouts plays, for each of the two")

// onJack runs something beside a server, and returns the xruns that the server logs.
// It is not the tests' patient one: a client that is late there only holds it up.
func onJack(b *testing.B, start func() (stop func()), each func(i int)) (xruns int) {
	server := Start(b, "jackd", "-n", os.Getenv("JACK_DEFAULT_SERVER"), "-R", "-d", "dummy", "-r", strconv.Itoa(rate), "-p", strconv.Itoa(block))
	defer server.End(syscall.SIGTERM)
	JackPort(b, "system:playback_2")
	defer start()()
	time.Sleep(3 * time.Second)
	count := func() int {
		return strings.Count(server.Said(), "Process XRun") + strings.Count(server.Said(), "ProcessGraphAsyncMaster: Process error")
	}
	before, tick := count(), time.Tick(100*time.Millisecond)
	for i := range int(*liveFor / (100 * time.Millisecond)) {
		<-tick
		each(i)
	}
	return count() - before
}

// BenchmarkDropouts plays mix64 with the window open and ten edits a second. For
// jack_thru, all that goes on beside it, with the engine on its silent clock.
func BenchmarkDropouts(b *testing.B) {
	tutti, home := build(b)
	StartDisplay(b)
	path := mixSession(b, home, 64)
	for b.Loop() {
		xruns := map[string]int{}
		for _, backend := range []string{"jack", "null"} {
			var e *engine
			xruns[backend] = onJack(b, func() func() {
				e = startEngine(b, tutti, "--backend", backend, path)
				window := Start(b, tutti)
				if backend == "null" {
					Start(b, "jack_thru")
				}
				return func() {
					if backend == "jack" {
						b.ReportMetric(100*float64(e.status().BlockTimes.Median), "%median")
						b.ReportMetric(100*float64(e.status().BlockTimes.P999), "%p99.9")
					}
					e.quit()
					window.End(syscall.SIGTERM)
				}
			}, func(i int) {
				e.do("set", strconv.Itoa(1+i%64)+[]string{"/gain_db", "/2/b2_db", "/2/b3_db"}[i%3], strconv.Itoa(-1-i%29))
			})
		}
		b.ReportMetric(float64(xruns["jack"]), "xruns")
		b.ReportMetric(float64(xruns["null"]), "xruns-jack_thru")
	}
}

// BenchmarkWindow reads the CPU time of a window with 64 strips: at rest, and playing.
// Under Xvfb that includes drawing in software.
func BenchmarkWindow(b *testing.B) {
	tutti, home := build(b)
	StartDisplay(b)
	e := startEngine(b, tutti, "--backend", "null", mixSession(b, home, 64))
	window := Start(b, tutti)
	for b.Loop() {
		e.do("play")
		time.Sleep(3 * time.Second)
		b.ReportMetric(100*cpuShare(window.Process.Pid, 5*time.Second), "%core-playing")
		e.do("stop")
		time.Sleep(8 * time.Second)
		b.ReportMetric(100*cpuShare(window.Process.Pid, 5*time.Second), "%core-at-rest")
	}
	e.quit()
}
