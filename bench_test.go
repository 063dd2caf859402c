package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"tutti/engine/control"
	. "tutti/internal/testkit"
)

// BenchmarkLiveEngine plays the demo on jackd at 48 kHz in blocks of 128, with
// a watcher, and reads the whole process's share of a core and its memory.
func BenchmarkLiveEngine(b *testing.B) {
	Home(b)
	StartJack(b, 48000, 128)
	engine := Start(b, self, "engine", "--backend", "jack")
	statusIs(b, "it is up", func(control.Status) bool { return true })
	watcher, err := control.Dial("")
	OK(b, err)
	go func() { _ = watcher.Watch(func(*control.State) {}, func(*control.Pulse) {}) }()
	ctl(b, "play")
	proc := func(name string) string {
		data, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", engine.Process.Pid, name))
		OK(b, err)
		return string(data)
	}
	used := func() float64 {
		fields := strings.Fields(proc("stat"))
		user, _ := strconv.ParseFloat(fields[13], 64)
		system, _ := strconv.ParseFloat(fields[14], 64)
		return (user + system) / 100
	}
	before := used()
	for b.Loop() {
		time.Sleep(20 * time.Second)
	}
	b.ReportMetric(100*(used()-before)/b.Elapsed().Seconds(), "%core")
	b.ReportMetric(100*float64(printed[control.Status](b, "ctl", "status").Load), "%dsp")
	b.ReportMetric(Resident(b, engine.Process.Pid), "MB")
}

// BenchmarkWindowStart times a first run, with its engine, until the window is
// on the screen and has the session's name in its title.
func BenchmarkWindowStart(b *testing.B) {
	newDesk(b)
	for b.Loop() {
		window := Start(b, self, "--backend", "null")
		awaitTitle(b, "Untitled - Tutti")
		b.StopTimer()
		window.End(syscall.SIGKILL)
		ctl(b, "quit")
		time.Sleep(200 * time.Millisecond)
		b.StartTimer()
	}
}
