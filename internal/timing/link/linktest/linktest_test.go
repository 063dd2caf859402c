package linktest

import (
	"math"
	"net"
	"testing"
	"time"

	"tutti/internal/platform/hostclock"
	. "tutti/internal/testkit"
)

func TestOnlyLoopbackIsUp(t *testing.T) {
	t.Run("in a subtest (with brackets)", func(t *testing.T) {
		if !Isolate(t) {
			return
		}
		interfaces, err := net.Interfaces()
		OK(t, err)
		for _, i := range interfaces {
			if up, loopback := i.Flags&net.FlagUp != 0, i.Flags&net.FlagLoopback != 0; up != loopback {
				t.Errorf("%s is %v", i.Name, i.Flags)
			}
		}
	})
}

func TestThePeerSpeaksInHostTime(t *testing.T) {
	if !Isolate(t) {
		return
	}
	p, at := StartPeer(t, 120), hostclock.Now().Add(time.Second)
	p.Play(at, 4)
	p.SetTempo(60, at)
	r := p.Report(at.Add(5*time.Second), 4)
	if r.Peers != 0 || r.Tempo != 60 || math.Abs(float64(r.Beat-5)) > 1e-3 || math.Abs(float64(r.Phase-1)) > 1e-3 ||
		!r.Playing || time.Duration(r.PlayTime-at).Abs() > time.Millisecond {
		t.Errorf("5 s after a start at %d it reports %+v", at, r)
	}
}
