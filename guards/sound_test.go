package guards

import (
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

var againstFlag = flag.String("against", "", "another tutti, whose renders must be the same bits on this processor")

// Kernels for different processors add in different orders, so their renders are not the
// same bits. tolerance, which is -80 dB, is above that and far below any change of sound.
const tolerance = 1e-4

// sketch stands for a render, at a sixteenth of its size. For each span of frames it has
// the first, which shows a shift in time, and the peak, which shows a click.
func sketch(audio dsp.Stereo) (points []float32) {
	const span = 32
	for _, side := range audio {
		for at := 0; at < len(side); at += span {
			points = append(points, side[at], dsp.Peak(side[at:min(at+span, len(side))]))
		}
	}
	return points
}

func storeSound(t *testing.T, r release, name string, audio dsp.Stereo) {
	if peak := dsp.Peak(audio[0]); peak < 100*tolerance {
		t.Fatalf("%s peaks at %g, so silence would nearly pass for it", name, peak)
	}
	data, err := binary.Append(nil, binary.LittleEndian, sketch(audio))
	OK(t, err)
	File(t, r.path("sounds"), name+".f32", string(data))
}

// soundFault says how a render differs from the release's, or returns "".
func soundFault(t *testing.T, r release, name string, audio dsp.Stereo) string {
	data := []byte(read(t, r.path("sounds/"+name+".f32")))
	want := make([]float32, len(data)/4)
	_, err := binary.Decode(data, binary.LittleEndian, want)
	OK(t, err)
	off := Difference(sketch(audio), want)
	t.Logf("%s is within %g of the release", name, off)
	if off <= tolerance {
		return ""
	}
	return fmt.Sprintf("differs from the release by %g", off)
}

// writeInput returns a file for six inputs, each with plucked notes of its own pitch. It
// has 16 bits, and is made with whole numbers alone, so it is the same on any processor.
func writeInput(t *testing.T, dir string) string {
	const inputs, frames, noteLength = 6, 3 * 48000, 18000
	var samples []int16
	for frame := range frames {
		for input := range inputs {
			period := 436 - 57*input
			saw := 24000*(frame%period)/period - 12000
			samples = append(samples, int16(saw*(noteLength-frame%noteLength)/noteLength))
		}
	}
	var file []byte
	for _, part := range []any{
		[]byte("RIFF"), uint32(36 + 2*len(samples)), []byte("WAVEfmt "), uint32(16),
		[]uint16{1, inputs}, []uint32{48000, 48000 * 2 * inputs}, []uint16{2 * inputs, 16},
		[]byte("data"), uint32(2 * len(samples)), samples,
	} {
		var err error
		file, err = binary.Append(file, binary.LittleEndian, part)
		OK(t, err)
	}
	return File(t, dir, "input.wav", string(file))
}

// templates has the script that makes every channel of each template sound.
var templates = map[string]string{
	"demo": `0 set Input/mute off
		1.5 set Crush/gain_db -3
		2.2 set Drums/2/b2_db 6`,
	"guitar": `0 set Guitar/mute off
		0 set Loop/1/quantize beat
		0 set Loop/1/bars 0
		0.5 press Loop/1/record
		1.1 press Loop/1/record
		2.0 set Guitar/3/bypass on`,
	"keys": `0.1 midi 902464
		0.1 midi 903C50
		0.1 midi 904070
		0.9 midi 802400
		0.9 midi 803C00
		1.0 scene Piano
		1.2 midi B0407F
		1.2 midi 904864
		1.2 midi 902B7F
		1.6 midi 804800
		1.6 midi 804000
		2.0 scene Layer
		2.4 midi B04000`,
	"band": `0 set Vocal/mute off
		0 set Guitar/mute off
		0 set Bass/mute off
		0 set Keys/mute off
		0 set Drums/mute off
		1.5 set Guitar/pan 0.8
		2.5 set Vocal/solo on`,
}

// play renders a release's copy of a template, with some more lines of script.
func (p program) play(t *testing.T, r release, name, more string, flags ...string) dsp.Stereo {
	dir := t.TempDir()
	out := filepath.Join(dir, "out.wav")
	p.run(t, append([]string{
		"render", File(t, dir, "session.json", read(t, r.path("templates/"+name+".json"))), "-o", out, "--seconds", "3",
		"--input", writeInput(t, dir), "--script", File(t, dir, "script", read(t, r.path("templates/"+name+".txt"))+more),
	}, flags...)...)
	return ReadAudio(t, out)
}

func freezeTemplates(t *testing.T, r release) {
	Home(t)
	for name, script := range templates {
		source := filepath.Join(*sourceFlag, "assets", "templates", name+".json")
		if name == "demo" {
			source = filepath.Join(*sourceFlag, "assets", "demo.json")
		}
		File(t, r.path("templates"), name+".json", read(t, source))
		File(t, r.path("templates"), name+".txt", strings.ReplaceAll(script, "\t", "")+"\n")
		storeSound(t, r, name, tutti.play(t, r, name, ""))
	}
}

// A silent channel would match the release whatever became of its nodes.
func TestEveryChannelOfTheTemplatesSounds(t *testing.T) {
	Home(t)
	forEachTemplate(t, func(t *testing.T, r release, name string) {
		dir := t.TempDir()
		tutti.play(t, r, name, "", "--stems", dir)
		type session struct{ Channels []struct{ Name string } }
		for _, channel := range decode[session](t, read(t, r.path("templates/"+name+".json"))).Channels {
			peak := dsp.Peak(ReadAudio(t, filepath.Join(dir, channel.Name+".wav"))[0])
			if peak < 100*tolerance && channel.Name != "Count-in" { // A render has no count-in.
				t.Errorf("%s peaks at %g", channel.Name, peak)
			}
		}
	})
}

func forEachTemplate(t *testing.T, test func(t *testing.T, r release, name string)) {
	forEachRelease(t, func(t *testing.T, r release) {
		scripts, _ := filepath.Glob(r.path("templates/*.txt"))
		if len(scripts) == 0 {
			t.Fatal("no template is stored")
		}
		for _, script := range scripts {
			name := strings.TrimSuffix(filepath.Base(script), ".txt")
			t.Run(name, func(t *testing.T) { test(t, r, name) })
		}
	})
}

// forEachKernel runs a test with the processor's best kernels, and on x86 with the lesser.
func forEachKernel(t *testing.T, test func(*testing.T)) {
	kernels := map[string]string{"best": os.Getenv("GODEBUG")}
	if runtime.GOARCH == "amd64" {
		kernels["AVX2"] = "cpu.avx512f=off"
		kernels["Go"] = "cpu.avx2=off,cpu.fma=off"
	}
	for name, setting := range kernels {
		t.Run(name, func(t *testing.T) {
			t.Setenv("GODEBUG", setting)
			test(t)
		})
	}
}

func TestTheTemplatesSoundAsTheyDid(t *testing.T) {
	Home(t)
	forEachTemplate(t, func(t *testing.T, r release, name string) {
		forEachKernel(t, func(t *testing.T) {
			if fault := soundFault(t, r, name, tutti.play(t, r, name, "")); fault != "" {
				t.Error("it " + fault)
			}
		})
	})
}

func TestATenthOfADecibelOnOneChannelIsCaught(t *testing.T) {
	Home(t)
	const r = "testdata/releases/0.1.0"
	if soundFault(t, r, "band", tutti.play(t, r, "band", "2.6 set Vocal/gain_db -0.1\n")) == "" {
		t.Error("it passes")
	}
}

func TestTheTemplatesAreTheSameBitsAsAnotherBuilds(t *testing.T) {
	if *againstFlag == "" {
		t.Skip("-against names the other build")
	}
	Home(t)
	forEachTemplate(t, func(t *testing.T, r release, name string) {
		for _, flags := range [][]string{{"--block", "128"}, {"--block", "37", "--rate", "44100", "--threads", "1"}} {
			got, want := tutti.play(t, r, name, "", flags...), program(*againstFlag).play(t, r, name, "", flags...)
			if frame := firstDifferentFrame(got, want); frame >= 0 {
				t.Errorf("with %v they differ from frame %d, by up to %g", flags, frame, Difference(got[0], want[0]))
			}
		}
	})
}

// firstDifferentFrame returns -1 for the same bits.
func firstDifferentFrame(a, b dsp.Stereo) int {
	if len(a[0]) != len(b[0]) {
		return min(len(a[0]), len(b[0]))
	}
	for frame := range a[0] {
		for side := range a {
			if math.Float32bits(a[side][frame]) != math.Float32bits(b[side][frame]) {
				return frame
			}
		}
	}
	return -1
}
