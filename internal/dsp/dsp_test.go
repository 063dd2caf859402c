package dsp_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

func TestAnImpulseConfirmsEveryAdaptersDelay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{1, 2, 31, 64, 128, 256, 512, 1000, 1024, 2048} {
		adapter := dsp.NewAdapter(size, func(block dsp.Stereo) {
			dsp.Scale(block[0], 2)
			if len(block[0]) != size {
				t.Fatalf("a block of %d, not %d", len(block[0]), size)
			}
		})
		signal := dsp.NewStereo(5000)
		signal[0][77] = 1
		for at := 0; at < 5000; {
			end := min(5000, at+1+random.IntN(300))
			adapter.Process(dsp.Slice(signal, at, end))
			at = end
		}
		if hits := Hits(signal[0]); len(hits) != 1 || hits[77+int(adapter.Delay())] != 2 {
			t.Errorf("size %d reports %d, and gives %v", size, adapter.Delay(), hits)
		}
	}
}

func TestTheInterpolatorHasNoDelayAndNoAliases(t *testing.T) {
	read := func(hz, step float64) []float32 {
		src := Sine(40000, hz, 48000, 1)
		dst := dsp.NewStereo(8000)
		dsp.NewInterpolator().Read(dst, dsp.Stereo{src, src}, 4800, step)
		return dst[0]
	}
	for _, hz := range []float64{100, 10000, 19000} {
		for _, step := range []float64{0.5, 44100.0 / 48000, 48000.0 / 44100} {
			if d := Difference(read(hz, step), Sine(8000, hz*step, 48000, 1)); dsp.Decibels(d) > -90 {
				t.Errorf("%g Hz at a step of %.2f is off by %.0f dB", hz, step, dsp.Decibels(d))
			}
		}
	}
	if alias := dsp.Decibels(dsp.Peak(read(14000, 2))); alias > -90 {
		t.Errorf("a tone above the new Nyquist frequency comes through at %.0f dB", alias)
	}
}

func TestDenormalsAreFlushed(t *testing.T) {
	tiny := []float32{1e-30}
	mode := dsp.FlushDenormals()
	flushed := slices.Clone(tiny)
	dsp.Scale(flushed, 1e-10)
	mode.Restore()
	dsp.Scale(tiny, 1e-10)
	if math.Float32bits(flushed[0]) != 0 || tiny[0] == 0 {
		t.Errorf("%g while flushing, and %g after", flushed[0], tiny[0])
	}
}

func TestACascadeIsItsFourFiltersAlsoWhileTheyGlide(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	cascade := dsp.NewCascade(48000)
	filters := slices.Repeat([]dsp.Filter{dsp.NewFilter(48000)}, 4)
	got := dsp.Stereo{Noise(48000, 0.1, 1), Noise(48000, 0.1, 2)}
	want := dsp.Stereo{Noise(48000, 0.1, 1), Noise(48000, 0.1, 2)}
	for at, blocks := 0, 0; at < 48000; blocks++ {
		end := min(48000, at+1+random.IntN(300))
		for i := range filters {
			if blocks%50 == 0 {
				section := dsp.Design(dsp.Peaking, 48000, 20*math.Pow(1000, random.Float64()), 0.5+4*random.Float64(), 24*random.Float64()-12)
				cascade.Set(i, section)
				filters[i].Set(section)
			}
			filters[i].Process(dsp.Slice(want, at, end))
		}
		cascade.Process(new(dsp.Slice(got, at, end)))
		at = end
	}
	if d := max(Difference(got[0], want[0]), Difference(got[1], want[1])); dsp.Decibels(d) > -110 {
		t.Errorf("they are %.0f dB apart", dsp.Decibels(d))
	}
}

func TestTheFFTAgreesWithGonumsAndComesBack(t *testing.T) {
	for size := 64; size <= 8192; size *= 4 {
		signal := dsp.Stereo{Noise(size, 1, 1), Noise(size, 1, 2)}
		back := dsp.NewStereo(size)
		fft := dsp.NewFFT(size)
		bins := [2][]complex128{make([]complex128, size/2+1), make([]complex128, size/2+1)}
		fft.Analyse(bins, signal)
		fft.Synthesise(back, bins)
		for side, samples := range signal {
			var wide []float64
			for _, x := range samples {
				wide = append(wide, float64(x))
			}
			for k, want := range fourier.NewFFT(size).Coefficients(nil, wide) {
				if cmplx.Abs(bins[side][k]-want) > 1e-4 {
					t.Fatalf("size %d, bin %d: %g, want %g", size, k, bins[side][k], want)
				}
			}
			dsp.Scale(back[side], 1/float32(size))
			if Difference(back[side], samples) > 1e-5 {
				t.Errorf("size %d does not come back", size)
			}
		}
	}
}
