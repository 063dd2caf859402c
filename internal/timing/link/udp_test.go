package link

import (
	"net/netip"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"tutti/internal/platform/hostclock"
	. "tutti/internal/testkit"
	"tutti/internal/timing/link/linktest"
)

func TestRealSocketsMakeNoGarbage(t *testing.T) {
	if !linktest.Isolate(t) { // Allocations cannot be counted in a parallel test.
		return
	}
	first, second := joinNetwork(t, synced), joinNetwork(t, synced)
	Eventually(t, "they meet", func() bool { return first.State().Peers == 1 && second.State().Peers == 1 })
	// Each round has Alives, Responses, a look at the interfaces and a measurement.
	round := func() {
		for _, p := range []*Peer{first, second} {
			p.do(func(n *node, now micros) { p.scanAt, n.measureAt = now, now })
		}
		first.SetTempo(first.State().Tempo+1, hostclock.Now())
		time.Sleep(300 * ms)
	}
	// The runtime allocates now and then for a new thread, so a minority of rounds may.
	counts := make([]float64, 7)
	for i := range counts {
		counts[i] = testing.AllocsPerRun(1, round)
	}
	if slices.Sorted(slices.Values(counts))[len(counts)/2] > 0 {
		t.Errorf("allocations in each round: %v", counts)
	}
	Eventually(t, "the tempo has travelled", func() bool { return first.State().Tempo == second.State().Tempo })
}

func TestCloseLeavesNoGoroutineAndNoSocket(t *testing.T) {
	if !isolated(t) {
		return
	}
	count := func() (n int) {
		open, err := os.ReadDir("/proc/self/fd")
		OK(t, err)
		for _, file := range open {
			if what, _ := os.Readlink("/proc/self/fd/" + file.Name()); strings.HasPrefix(what, "socket:") {
				n++
			}
		}
		return n
	}
	goroutines, before := runtime.NumGoroutine(), count()
	p := joinNetwork(t, synced)
	during := count()
	p.Close()
	if during <= before || count() != before {
		t.Errorf("%d sockets before, %d during and %d after", before, during, count())
	}
	Eventually(t, "the goroutines have ended", func() bool { return runtime.NumGoroutine() <= goroutines })
}

func TestAFloodedSocketIsLeftUnread(t *testing.T) {
	if !isolated(t) {
		return
	}
	u := newUDP()
	defer u.close()
	addresses, err := u.addresses()
	OK(t, err)
	var taken atomic.Int64
	start := time.Now()
	s, err := u.open(addresses[0], func(channel, netip.AddrPort, []byte) { taken.Add(1) })
	OK(t, err)
	defer s.close()
	for taken.Load() < 4000 && time.Since(start) < 30*time.Second {
		s.send(discovery, s.endpoint(), []byte(firstPing))
	}
	// After a burst of 2,000, as many again take 400 ms.
	if took := time.Since(start); taken.Load() < 4000 || took < 380*ms {
		t.Errorf("%d datagrams were read in %v", taken.Load(), took)
	}
}
