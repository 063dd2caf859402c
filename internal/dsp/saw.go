package dsp

import (
	"math"
	"sync"
)

const (
	waveBits = 12
	waveSize = 1 << waveBits
	// Each table has a third of an octave fewer harmonics than the one before.
	waveLevels    = 28
	mostHarmonics = 512
)

// Wave is one cycle, with its first sample repeated at the end.
type Wave [waveSize + 1]float32

// At reads the wave at a phase; the whole range of the number is one cycle.
func (w *Wave) At(phase uint32) float32 {
	i := phase >> (32 - waveBits)
	return w[i] + (w[i+1]-w[i])*float32(phase<<waveBits>>8)*(1.0/(1<<24))
}

// Saws holds sawtooth waves with fewer and fewer harmonics. The last is a sine.
type Saws [waveLevels]Wave

// SharedSaws returns the tables, which are made at the first call.
var SharedSaws = sync.OnceValue(func() *Saws {
	saws := new(Saws)
	var sine, sum [waveSize]float64
	for i := range sine {
		sine[i] = math.Sin(2 * math.Pi * float64(i) / waveSize)
	}
	harmonic := 1
	for level := waveLevels - 1; level >= 0; level-- {
		for ; harmonic <= int(mostHarmonics*math.Exp2(-float64(level)/3)+1e-9); harmonic++ {
			for i := range sum {
				sum[i] += sine[i*harmonic%waveSize] / float64(harmonic)
			}
		}
		for i := range saws[level] {
			saws[level][i] = float32(sum[i%waveSize] * 2 / math.Pi)
		}
	}
	return saws
})

// For returns the brightest saw that has no alias at a frequency, which is
// given in cycles per frame.
func (s *Saws) For(frequency float64) *Wave {
	return &s[int(min(max(math.Ceil(3*math.Log2(2*frequency*mostHarmonics)), 0), waveLevels-1))]
}

// Sine returns the first harmonic by itself.
func (s *Saws) Sine() *Wave { return &s[waveLevels-1] }
