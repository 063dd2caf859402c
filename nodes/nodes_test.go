package nodes

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func playing(tempo Tempo, position Frames) Sync {
	return Sync{Rate: 48000, Tempo: tempo, Metre: Metre{4, 4}, Playing: true}.After(position)
}

func TestLatencyReportEncoding(t *testing.T) {
	for frames, want := range map[Frames]Event{0: 0xFF, 516: 0x204FF, MaxReport: 0xFFFFFFFF, 1 << 30: 0xFFFFFFFF, -1: 0xFF} {
		if got := LatencyReport(frames); got != want {
			t.Errorf("%d frames: got %#x, want %#x", frames, got, want)
		}
	}
	if frames, ok := Event(0x204FF).Latency(); !ok || frames != 516 {
		t.Errorf("got %d, %v", frames, ok)
	}
	if _, ok := Event(0x20401).Latency(); ok {
		t.Error("an unknown event reads as a report")
	}
}

func TestFollowerWaitsForBeatZero(t *testing.T) {
	var f Follower
	if m := f.Beats(playing(120, -200), 128); m.Running {
		t.Fatalf("runs in the count-in: %+v", m)
	}
	if m := f.Beats(playing(120, -72), 128); !m.Relocated || m.Start != 72 || m.From > 1e-12 {
		t.Fatalf("got %+v", m)
	}
}

func TestFollowerWorksOffASmallErrorWithNothingLost(t *testing.T) {
	var f Follower
	f.Frames(playing(120, 0), 128)
	at := 128.0
	for block := range Frames(41) {
		m := f.Frames(playing(120, 128+51+128*block), 128)
		want := 1 + 51.0/5120
		if block == 40 {
			want = 1
		}
		if m.Relocated || math.Abs(m.From-at) > 1e-6 || math.Abs(m.Step-want) > 1e-9 {
			t.Fatalf("block %d: %+v, head at %g", block, m, at)
		}
		at += 128 * m.Step
	}
}

func TestFollowerRelocatesOnAJump(t *testing.T) {
	for position, want := range map[Frames]bool{951: true, 999: false, 1128 + 481: true, 1128 + 479: false, 1100: false} {
		var f Follower
		f.Frames(playing(120, 1000), 128)
		if m := f.Frames(playing(120, position), 128); m.Relocated != want {
			t.Errorf("at %d: %+v", position, m)
		}
	}
}

func TestGridGivesEachStepOnceOnItsNearestFrame(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	var g Grid
	want := int64(-3)
	for at := Frames(-21000); at < 5_000_000; {
		n := 1 + rng.IntN(1024)
		g.Begin(playing(103, at), n, 0.25, 0)
		for step, frame, ok := g.Next(); ok; step, frame, ok = g.Next() {
			due := float64(step) * 48000 * 15 / 103
			if step != want || math.Abs(float64(at)+float64(frame)-due) > 0.501 {
				t.Fatalf("step %d at %d; want step %d at %g", step, int(at)+frame, want, due)
			}
			want++
		}
		at += Frames(n)
	}
	if want != 716 {
		t.Fatalf("ended before step %d", want)
	}
}

func TestParse(t *testing.T) {
	hz := Param{Unit: "Hz", Min: 20, Max: 20000, MinLabel: "off"}
	for text, want := range map[string]float64{"440": 440, "1.5 kHz": 1500, "2k": 2000, "off": 20, "100hz": 100} {
		if v, err := hz.Parse(text); err != nil || v.Number != want {
			t.Errorf("%q: got %v, %v", text, v, err)
		}
	}
	for text, want := range map[string]string{"5": "20 to 20000 Hz", "nan": "not a number", "": "not a number", "1e999": "out of range"} {
		if _, err := hz.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTheZeroStateIsInOneMetreAlready(t *testing.T) {
	if got := (Sync{}).InOneMetre(); got != (Sync{}) {
		t.Errorf("%+v", got)
	}
}
