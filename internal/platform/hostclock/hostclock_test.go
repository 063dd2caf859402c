package hostclock

import (
	"testing"
	"time"
)

// The tests of the packages run these under Wine too.

// A stall makes some steps long, but never the shortest of a thousand.
func TestTheClockResolvesFarUnderAMillisecond(t *testing.T) {
	shortest := time.Hour
	last := Now()
	for steps := 0; steps < 1000; {
		now := Now()
		if now < last {
			t.Fatalf("it went back by %d ns", last-now)
		}
		if now > last {
			shortest = min(shortest, time.Duration(now-last))
			steps++
		}
		last = now
	}
	if shortest > 50*time.Microsecond {
		t.Errorf("its shortest step is %v", shortest)
	}
}

func TestTheClockCountsNanoseconds(t *testing.T) {
	const coarseStep = 20 * time.Millisecond // The time package has it on Windows.
	outer := time.Now()
	start := Now()
	time.Sleep(100 * time.Millisecond)
	passed := time.Duration(Now() - start)
	if most := time.Since(outer); passed < 100*time.Millisecond-coarseStep || passed > most+coarseStep {
		t.Errorf("%v passed in %v", passed, most)
	}
}

func TestTheClockAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(100, func() { Now() }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
