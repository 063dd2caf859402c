package vec

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"testing"
)

var random = rand.New(rand.NewPCG(1, 1))

func noise(n int) []float32 {
	s := make([]float32, n)
	for i := range s {
		s[i] = 2*random.Float32() - 1
	}
	return s
}

// unavailable skips a test, or in CI fails it. It stands in for the test kit's, which needs C.
func unavailable(t *testing.T, why string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(why)
	}
	t.Skip(why)
}

// everywhere tries each length at each offset. Both sides change the same buffers,
// with room around the part that they are given, so a write past an end shows.
func everywhere(t *testing.T, tolerance float64, kernel, twin func(a, b, c []float32) float32) {
	t.Helper()
	if !fast {
		unavailable(t, "this processor has no kernels")
	}
	const room = 2*150 + 3*Width
	for n := range 150 {
		for offset := range Width {
			all := noise(3 * room)
			try := func(f func(a, b, c []float32) float32) []float32 {
				s := slices.Clone(all)
				return append(s, f(s[offset:][:n], s[room+Width-offset:][:n], s[2*room+1:][:n]))
			}
			want := try(twin)
			for i, got := range try(kernel) {
				if !(math.Abs(float64(got-want[i])) <= tolerance) {
					t.Fatalf("%d frames at offset %d: word %d is %g, not %g", n, offset, i, got, want[i])
				}
			}
		}
	}
}

func TestMix(t *testing.T) {
	everywhere(t, 0, func(a, b, _ []float32) float32 { Mix(a, b, 0.3); return 0 }, func(a, b, _ []float32) float32 { mixGo(a, b, 0.3); return 0 })
}

func TestScale(t *testing.T) {
	everywhere(t, 0, func(a, b, c []float32) float32 { Scale(a, b, 0.3); Scale(c, c, -7); return 0 },
		func(a, b, c []float32) float32 { scaleGo(a, b, 0.3); scaleGo(c, c, -7); return 0 })
}

func TestRamp(t *testing.T) {
	everywhere(t, 0, func(a, _, _ []float32) float32 { Ramp(a, 0.7, -0.0013, 479); return 0 }, func(a, _, _ []float32) float32 { rampGo(a, 0.7, -0.0013, 479); return 0 })
}

func TestPeak(t *testing.T) {
	everywhere(t, 0, func(a, _, _ []float32) float32 { return Peak(a) }, func(a, _, _ []float32) float32 { return math.Float32frombits(peakGo(a, 0)) })
	for at := range 43 {
		s := noise(43)
		if s[at] = -float32(math.NaN()); !math.IsNaN(float64(Peak(s))) {
			t.Errorf("a NaN at %d is missed", at)
		}
	}
}

func TestDot(t *testing.T) {
	everywhere(t, 1e-5, func(a, b, _ []float32) float32 { return Dot(a, b) }, func(a, b, _ []float32) float32 { return dotGo(a, b) })
}

func TestSystemWithoutAVX512(t *testing.T) {
	defer func(was bool) { wide = was }(wide)
	wide = false
	TestSystem(t)
}

func TestSystem(t *testing.T) {
	var m System
	for j := range m {
		scaleGo(m[j].Out[:], noise(Width), 0.2)
		if scaleGo(m[j].Change[:], noise(Width), 0.1); j >= Width {
			m[j].Change[j-Width] -= 0.8 // Each state decays.
		}
	}
	start := [2][Width]float32{[Width]float32(noise(Width)), [Width]float32(noise(Width))}
	sum := func(state [2][Width]float32) float32 {
		return dotGo(state[0][:], start[0][:]) + dotGo(state[1][:], start[1][:])
	}
	everywhere(t, 2e-6, func(a, b, _ []float32) float32 {
		state := start
		m.Run(&state, a, b)
		return sum(state)
	}, func(a, b, _ []float32) float32 {
		state := start
		m.runGo(&state[0], a)
		m.runGo(&state[1], b)
		return sum(state)
	})
}

func TestButterflies(t *testing.T) {
	src := Complex{noise(300), noise(300)}
	everywhere(t, 1e-6, func(a, b, w []float32) float32 {
		Butterflies(Complex{a[:2*len(a)], b[:2*len(b)]}, src, Complex{w, src.Im})
		return 0
	}, func(a, b, w []float32) float32 {
		butterfliesGo(Complex{a[:2*len(a)], b[:2*len(b)]}, src, Complex{w, src.Im}, 0)
		return 0
	})
}

// This package needs no C, so that its tests can be built for another processor.
func TestNEONUnderQEMU(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the other tests have just tried this processor's own kernels")
	}
	if _, err := exec.LookPath("qemu-aarch64"); err != nil {
		unavailable(t, "qemu-aarch64 is not installed")
	}
	cmd := exec.Command("go", "test", "-count=1", "-v", "-exec", "qemu-aarch64", ".")
	cmd.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	// A run in which the kernels' tests were skipped would succeed too. Only this one may be.
	if passed, skipped := bytes.Count(out, []byte("--- PASS")), bytes.Count(out, []byte("--- SKIP")); passed == 0 || skipped != 1 {
		t.Fatalf("under QEMU %d tests passed and %d were skipped:\n%s", passed, skipped, out)
	}
}

func BenchmarkSystem(b *testing.B) {
	var m System
	var state [2][Width]float32
	left, right := noise(128), noise(128)
	for b.Loop() {
		m.Run(&state, left, right)
	}
}
