package audiofile_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	. "tutti/internal/testkit"
)

func TestAnMP3KeepsItsOversAndItsQuietDetail(t *testing.T) {
	source, _ := sweeps(t, 44100)
	for volume, peak := range map[string]float32{"2.4": 1.1, "0.0005": 0.0002} {
		path := onDisk(t, convert(t, source, "ffmpeg -i IN -af aformat=fltp,volume="+volume+" -b:a 320k OUT.mp3"))
		r, got := play(t, path)
		want := byFFmpeg(t, path)
		if e := errorDB(got[0], want[0][:frames]); e > -80 || dsp.Peak(got[0]) < peak || r.Warning() != "" {
			t.Errorf("at %s times: an error of %.1f dB, a peak of %g, %q", volume, e, dsp.Peak(got[0]), r.Warning())
		}
	}
}

// wav24In32 is a mono file with a plain header that says 24 bits, and four bytes for each sample.
func wav24In32(words []int32) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, words)
	size := func(n int) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }
	format := slices.Concat([]byte("WAVEfmt "), size(16), []byte{1, 0, 1, 0}, size(48000), size(4*48000), []byte{4, 0, 24, 0})
	return slices.Concat([]byte("RIFF"), size(36+len(data)), format, []byte("data"), size(len(data)), data)
}

func TestTwentyFourBitsAreFoundInEitherEndOfFourBytes(t *testing.T) {
	for name, c := range map[string]struct {
		level float64
		store func(int32) int32
		warns bool
	}{
		"low, with the sign":  {0.5, func(x int32) int32 { return x }, false},
		"low, with zero":      {0.5, func(x int32) int32 { return x & 0xFFFFFF }, false},
		"low and quiet":       {0.001, func(x int32) int32 { return x }, false},
		"high":                {0.5, func(x int32) int32 { return x << 8 }, false},
		"high and very quiet": {0.001, func(x int32) int32 { return x << 8 }, true},
	} {
		want := append(make([]float32, 40000), Sine(20000, 440, 48000, c.level)...)
		var words []int32
		for _, x := range want {
			words = append(words, c.store(int32(x*(1<<23))))
		}
		r, got, err := read(wav24In32(words))
		OK(t, err)
		if d := Difference(got[0], want); d > 1.0/(1<<23) || (r.Warning() != "") != c.warns {
			t.Errorf("%s: off by %g, %q", name, d, r.Warning())
		}
	}
}

func TestFilesThatAreJoinedPlayOneAfterTheOther(t *testing.T) {
	ownCache(t)
	source, _ := sweeps(t, 48000)
	for _, commands := range [][]string{
		{"lame IN OUT", "lame IN OUT"},
		{"lame --tt One --add-id3v2 IN OUT", "lame -V 4 --tt Two --add-id3v2 IN OUT", "lame -t IN OUT"},
		{"lame -m m IN OUT", "lame -m s IN OUT"},
		{"lame IN OUT", "lame -m m IN OUT"},
		{"flac IN -o OUT", "flac IN -o OUT"},
		{"sox IN OUT.flac", "sox IN OUT.flac remix 1"},
		{"sox IN OUT.flac remix 1 trim 0 0.01", "sox IN -b 24 OUT.flac"},
		{"oggenc IN -o OUT", "oggenc --downmix IN -o OUT", "opusenc IN OUT"},
	} {
		var files [][]byte
		var want dsp.Stereo
		for _, command := range commands {
			files = append(files, convert(t, source, command))
			_, alone := play(t, onDisk(t, files[len(files)-1]))
			want = dsp.Stereo{append(want[0], alone[0]...), append(want[1], alone[1]...)}
		}
		r, got := play(t, onDisk(t, files...))
		if d := max(Difference(got[0], want[0]), Difference(got[1], want[1])); d > 1e-5 || r.Warning() != "" {
			t.Errorf("%q: %d frames for %d, off by %g, %q", commands, r.Frames, len(want[0]), d, r.Warning())
		}
	}
}

func TestAJoinedFileOfAnotherRateKeepsItsPitch(t *testing.T) {
	ownCache(t)
	want := Sine(24000, 1000, 48000, 0.5)
	fast := WriteWAV(t, t.TempDir(), "fast.wav", 48000, want)
	slow := WriteWAV(t, t.TempDir(), "slow.wav", 24000, Sine(12000, 1000, 24000, 0.5))
	for command, most := range map[string]float64{"ffmpeg -i IN -q:a 0 OUT.mp3": -30, "sox IN -b 24 OUT.flac": -80, "oggenc -q 8 IN -o OUT": -30} {
		first, second := convert(t, fast, command), convert(t, slow, command)
		r, got := play(t, onDisk(t, first, second, first))
		if r.Rate != 48000 || r.Frames != 72000 || r.Warning() != "" {
			t.Fatalf("%s: %+v, %q", command, r.Format, r.Warning())
		}
		for part := range 3 {
			if e := errorDB(got[1][part*24000+1000:], want[1000:23000]); e > most {
				t.Errorf("%s: part %d has an error of %.1f dB", command, part+1, e)
			}
		}
	}
}

// Here the packets' numbers run on through the change, as in a stream from one encoder.
func TestAFLACStreamThatChangesItsFormatPlaysRightly(t *testing.T) {
	const half = 3 * 4096
	source, want := sweeps(t, 48000)
	encode := func(format string, length string) []byte {
		wav := onDisk(t, convert(t, source, "sox -D IN "+format+" trim 0 "+length))
		return convert(t, wav, "flac --no-padding --no-seektable -b 4096 IN -o OUT")
	}
	front := encode("OUT.wav", "12288s")
	clear(front[22:26]) // The stream does not state its length.
	for format, right := range map[string]int{"-b 24 OUT.wav": 1, "OUT.wav remix 1": 0} {
		back := encode(format, "24576s")[len(encode(format, "12288s")):]
		r, got := play(t, onDisk(t, front, back))
		if r.Frames != 2*half || r.Warning() != "" || !slices.Equal(got[0], want[0][:2*half]) || !slices.Equal(got[1][half:], want[right][half:2*half]) {
			t.Errorf("%s: %+v, %q", format, r.Format, r.Warning())
		}
		if _, bare := play(t, onDisk(t, back)); !slices.Equal(bare[0], want[0][half:2*half]) {
			t.Errorf("%s: the second half does not play without a header", format)
		}
	}
}

func TestFLACOf32BitsPlays(t *testing.T) {
	// Opposite sides at full scale make the encoder store a difference of 33 bits.
	var words []int32
	random := rand.New(rand.NewPCG(1, 2))
	for _, x := range Sine(frames, 100, 48000, 0.99) {
		word := int32(float64(x)*(1<<31)) + random.Int32N(256)
		words = append(words, word, -word)
	}
	raw, _ := binary.Append(nil, binary.LittleEndian, words)
	format := " --force-raw-format --endian=little --sign=signed --channels=2 --bps=32 --sample-rate=48000 IN -o OUT"
	for _, level := range []string{"-1", "-8"} {
		r, got := play(t, onDisk(t, convert(t, onDisk(t, raw), "flac "+level+format)))
		for i, word := range words {
			if r.Frames != frames || got[i%2][i/2] != float32(word)/(1<<31) {
				t.Fatalf("%s: sample %d is wrong; %+v, %q", level, i, r.Format, r.Warning())
			}
		}
	}
}

func TestNoiseIsNotTakenForMPEGAudio(t *testing.T) {
	for seed := range uint64(20) {
		var words []int16
		for _, x := range Noise(50000, float32(math.Pow(1.6, float64(seed))), seed) {
			words = append(words, int16(x))
		}
		raw, _ := binary.Append(nil, binary.LittleEndian, words)
		if _, _, err := read(raw); err == nil || !strings.Contains(err.Error(), "not a WAV") {
			t.Errorf("raw noise %d gives %v", seed, err)
		}
	}
}

func acidChunk(flags, beats uint32, tempo float32) []byte {
	chunk, _ := binary.Append([]byte("acid"), binary.LittleEndian, []uint32{24, flags, 60, 0, beats, 4<<16 | 4, math.Float32bits(tempo)})
	return chunk
}

func TestALoopTellsItsBeats(t *testing.T) {
	source, _ := master(t)
	wav := convert(t, source, "sox IN OUT.wav repeat 3 trim 0 2.4")
	for _, c := range []struct {
		chunk []byte
		want  int
	}{{nil, 0}, {acidChunk(0, 4, 100), 4}, {acidChunk(1, 4, 100), 0}, {acidChunk(4, 0, 200), 8}, {acidChunk(4, 0, 111), 0}} {
		if d, err := audiofile.Describe(onDisk(t, wav, c.chunk)); err != nil || d.Beats != c.want {
			t.Errorf("%q gives %d beats, %v", c.chunk, d.Beats, err)
		}
	}
}

func TestPlayingMakesNoGarbage(t *testing.T) {
	ownCache(t)
	source, _ := sweeps(t, 48000)
	for _, command := range []string{"flac IN -o OUT", "lame IN OUT", "sox IN OUT.caf", "oggenc IN -o OUT"} {
		r, audio := play(t, onDisk(t, convert(t, source, command)))
		if n := testing.AllocsPerRun(3, func() { r.Read(audio, 0) }); n > 0 {
			t.Errorf("%s: %g allocations", command, n)
		}
	}
}
