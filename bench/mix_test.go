package bench

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

// In mix64, each channel loops four seconds of noise of its own, so that no cache
// holds them all, through four peaking bands of its own.

const (
	faderDB = -30
	bandQ   = 1.0
)

var bandDB = [4]float64{4, -3, 2.5, -5}

func bandHz(channel, band int) float64 {
	return math.Round([4]float64{80, 400, 1800, 6000}[band] * (1 + float64(channel%64)/64))
}

func loopFile(b *testing.B, home string, channel int) string {
	path := filepath.Join(home, fmt.Sprintf("loop%d.wav", channel))
	if _, err := os.Stat(path); err != nil {
		Run(b, "sox", "-r", "48000", "-c", "2", "-n", "-b", "32", "-e", "float", path, "synth", "4", "pinknoise", "whitenoise", "vol", "0.3")
	}
	return path
}

func mixSession(b *testing.B, home string, channels int) string {
	return session(b, home, channels, func(i int) string {
		var bands []string
		for band, db := range bandDB {
			bands = append(bands, fmt.Sprintf("'b%d_hz':%g,'b%[1]d_db':%[3]g,'b%[1]d_q':%[4]g", band+1, bandHz(i, band), db, bandQ))
		}
		return fmt.Sprintf("'gain_db':%d,'nodes':[{'type':'player','params':{'file':%q,'loop':true}},{'type':'eq','params':{%s}}]", faderDB, loopFile(b, home, i), strings.Join(bands, ","))
	})
}

func render(b *testing.B, tutti, session string, seconds, threads int) (wall, cpu float64) {
	return timed(b, tutti, "render", session, "-o", filepath.Join(filepath.Dir(session), "tutti.wav"), "--seconds", strconv.Itoa(seconds), "--threads", strconv.Itoa(threads))
}

func ecasound(b *testing.B, home string) (wall float64) {
	args := []string{"-q", "-B:nonrt", "-b:128", "-z:nodb", "-z:mixmode,sum", "-f:f32_le,2,48000", "-t:60"}
	for i := range 64 {
		args = append(args, fmt.Sprint("-a:", i+1), "-i:audioloop,"+loopFile(b, home, i))
		// It has no peaking filter. A band-reject one costs the same.
		for band := range bandDB {
			args = append(args, fmt.Sprintf("-efr:%g,%g", bandHz(i, band), bandHz(i, band)/bandQ))
		}
		args = append(args, fmt.Sprint("-eadb:", faderDB))
	}
	wall, _ = timed(b, "ecasound", append(args, "-a:all", "-o:"+home+"/ecasound.wav")...)
	return wall
}

func BenchmarkMix64(b *testing.B) {
	tutti, home := build(b)
	path := mixSession(b, home, 64)
	for b.Loop() {
		two, _ := render(b, tutti, path, 60, 2)
		ours, _ := render(b, tutti, path, 60, 1)
		theirs := scsynth(b, home)
		a, z := ReadAudio(b, home+"/tutti.wav"), ReadAudio(b, home+"/scsynth.wav")
		b.ReportMetric(ours, "s-tutti")
		b.ReportMetric(two, "s-two-threads")
		b.ReportMetric(theirs, "s-scsynth")
		b.ReportMetric(theirs/ours, "x-scsynth")
		b.ReportMetric(ecasound(b, home)/ours, "x-ecasound")
		b.ReportMetric(dsp.Decibels(max(Difference(a[0], z[0][:len(a[0])]), Difference(a[1], z[1][:len(a[1])]))/dsp.Peak(a[0])), "dB-apart")
	}
}

// BenchmarkThreads renders 16 channels of drums, drive and reverb, and then the demo.
func BenchmarkThreads(b *testing.B) {
	tutti, home := build(b)
	heavy := session(b, home, 16, func(int) string { return "'nodes':[{'type':'drums'},{'type':'drive'},{'type':'reverb'}]" })
	demo, err := os.ReadFile("../assets/demo.json")
	OK(b, err)
	for b.Loop() {
		for name, c := range map[string]struct {
			path    string
			seconds int
		}{"x-heavy": {heavy, 10}, "x-light": {File(b, home, "demo.json", string(demo)), 120}} {
			var ratios []float64
			for range 5 { // In turns, since the machine's speed wanders by more than a light session differs.
				one, _ := render(b, tutti, c.path, c.seconds, 1)
				two, _ := render(b, tutti, c.path, c.seconds, 2)
				ratios = append(ratios, one/two)
			}
			b.ReportMetric(median(ratios), name)
		}
	}
}

// BenchmarkDecay sets reverbs that decay against loud ones. Noise near the smallest
// float keeps them from resting, or the tail would cost nothing.
func BenchmarkDecay(b *testing.B) {
	tutti, home := build(b)
	for b.Loop() {
		var cost [2]float64
		for i, level := range []float32{0.3, 1e-37} {
			file := WriteWAV(b, home, "noise.wav", rate, append(Noise(rate, 0.3, 1), Noise(10*rate, level, 2)...))
			_, cost[i] = render(b, tutti, session(b, home, 4, func(int) string {
				return fmt.Sprintf("'nodes':[{'type':'player','params':{'file':%q,'loop':true}},{'type':'reverb','params':{'decay_s':0.3}}]", file)
			}), 44, 1)
		}
		b.ReportMetric(cost[1]/cost[0], "x-loud")
	}
}

// BenchmarkGrowth has mix64's channels, but more and fewer. An edit's time runs from
// the command to the reply, which comes once a block has been made with it.
func BenchmarkGrowth(b *testing.B) {
	tutti, home := build(b)
	for _, channels := range []int{25, 250} {
		b.Run(strconv.Itoa(channels), func(b *testing.B) {
			path := mixSession(b, home, channels)
			for b.Loop() {
				wall, _ := render(b, tutti, path, 30, 1)
				e := startEngine(b, tutti, "--backend", "null", path)
				time.Sleep(time.Second)
				memory, edits := Resident(b, e.Process.Process.Pid), make([]float64, 100)
				for i := range edits {
					start := time.Now()
					e.do("set", "7/2/b1_db", strconv.Itoa(i%10))
					edits[i] = time.Since(start).Seconds() * 1000
					time.Sleep(20 * time.Millisecond)
				}
				e.quit()
				b.ReportMetric(1000*wall/float64(channels), "ms/channel")
				b.ReportMetric(memory, "MB")
				b.ReportMetric(median(edits), "ms-edit")
				b.ReportMetric(slices.Max(edits), "ms-worst-edit")
			}
		})
	}
}
