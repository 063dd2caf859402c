package engine

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

// BenchmarkHourLongM4A times the import of a file that is not in the cache, until its first block
// sounds. Memory is the most that this process and the decoder's have gained while it plays and decodes.
func BenchmarkHourLongM4A(b *testing.B) {
	dir := b.TempDir()
	minute, hour := filepath.Join(dir, "minute.m4a"), filepath.Join(dir, "hour.m4a")
	Run(b, "ffmpeg", "-f", "lavfi", "-i", "anoisesrc=d=60:r=44100:c=pink", "-ac", "2", "-b:a", "192k", minute)
	Run(b, "ffmpeg", "-stream_loop", "59", "-i", minute, "-c", "copy", hour)
	var start time.Duration
	var added float64
	for b.Loop() {
		b.Setenv("XDG_CACHE_HOME", b.TempDir())
		r := newRig(b, "", rigOptions{live: true})
		before, began := Own(b, os.Getpid()), time.Now()
		r.do("import "+hour, "play")
		if dsp.Peak(r.run(2048)) == 0 {
			b.Fatal("it is silent")
		}
		start += time.Since(began)
		// No machine decodes an hour within this second, so the decoder is there to be measured.
		for range 10 {
			now := Own(b, os.Getpid())
			for _, child := range Children(os.Getpid()) {
				now += Own(b, child)
			}
			added = max(added, now-before)
			r.run(rate / 10)
			time.Sleep(100 * time.Millisecond)
		}
		if !r.decoding("hour/1") {
			b.Fatal("it has waited for the whole file")
		}
		OK(b, r.Close())
	}
	b.ReportMetric(start.Seconds()*1000/float64(b.N), "ms-to-start")
	b.ReportMetric(added, "MB")
}
