package engine

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
	. "tutti/internal/testkit"
)

// BenchmarkControlBesideASlowNode times the slowest answer to a mute, a stop and a status, while
// another client's plugin takes 3 s to load or to give its state.
func BenchmarkControlBesideASlowNode(b *testing.B) {
	for name, line := range map[string]string{"load": "add A sloth", "state": "save"} {
		b.Run(name, func(b *testing.B) {
			Home(b)
			sloth, kind := newSloth(b)
			s := slothStage(b, ",<sloth>", null, kind)
			held := map[string]*gate{"load": &sloth.load, "state": &sloth.save}[name]
			var worst time.Duration
			for b.Loop() {
				held.shut.Store(true)
				answered := s.begin(line)
				for start := time.Now(); time.Since(start) < 3*time.Second; {
					for _, line := range []string{"set X/mute true", "play", "status", "set X/mute false", "stop"} {
						sent := time.Now()
						s.do(line)
						worst = max(worst, time.Since(sent))
					}
				}
				held.shut.Store(false)
				OK(b, <-answered)
			}
			b.ReportMetric(worst.Seconds()*1000, "worst-ms")
		})
	}
}

// BenchmarkFaderStep times one step of a drag, from a client to the engine and back, while a
// window watches.
func BenchmarkFaderStep(b *testing.B) {
	for _, count := range []int{10, 250} {
		b.Run(strconv.Itoa(count), func(b *testing.B) {
			Home(b)
			channels := make([]string, count)
			for i := range channels {
				channels[i] = fmt.Sprintf("{'name':'%d','nodes':[<eq>]}", i)
			}
			s := newStage(b, strings.Join(channels, ","), control.Audio{Backend: "null", Block: 1024})
			state, _ := s.watch()
			step := session.Command{Verb: "set", Subject: state.Load().Session.Channels[count-1].ID, Gesture: 1}
			for i := 0; b.Loop(); i++ {
				step.Args = []string{"gain_db", strconv.Itoa(-i % 60)}
				_, err := s.client.Do(control.Request{Command: &step})
				OK(b, err)
			}
		})
	}
}
