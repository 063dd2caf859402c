package engine

import (
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

// BenchmarkHourLongFile times an import until its first block sounds. Memory is
// what the heap has gained once a minute of the file has played.
func BenchmarkHourLongFile(b *testing.B) {
	dir := b.TempDir()
	minute, wav := filepath.Join(dir, "minute.wav"), filepath.Join(dir, "hour.wav")
	Run(b, "sox", "-r", "44100", "-n", "-b", "16", "-c", "2", minute, "synth", "60", "pinknoise", "vol", "0.3")
	Run(b, "sox", minute, wav, "repeat", "59")
	Run(b, "flac", "-0", wav)
	Run(b, "lame", "-q", "9", "-V", "4", wav, filepath.Join(dir, "hour.mp3"))
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / (1 << 20)
	}
	for _, format := range []string{"wav", "flac", "mp3"} {
		b.Run(format, func(b *testing.B) {
			var start time.Duration
			var added float64
			for b.Loop() {
				r := newRig(b, "", rigOptions{})
				before, began := heap(), time.Now()
				if r.do("import "+filepath.Join(dir, "hour."+format), "play"); dsp.Peak(r.run(128)) == 0 {
					b.Fatal("it is silent")
				}
				start += time.Since(began)
				for range 60 * rate / 128 {
					r.Step(128)
				}
				added = heap() - before
				OK(b, r.Close())
			}
			b.ReportMetric(start.Seconds()*1000/float64(b.N), "ms-to-start")
			b.ReportMetric(added, "MB")
		})
	}
}
