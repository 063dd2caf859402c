package audiofile_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	"tutti/internal/media/audiofile/internal/native"
	"tutti/internal/media/ports"
	. "tutti/internal/testkit"
)

// ownCache gives the test a cache of decoded files, and returns its folder.
func ownCache(t *testing.T) string {
	dir := t.TempDir()
	t.Setenv("XDG_CACHE_HOME", dir)
	return filepath.Join(dir, "tutti", "decoded")
}

// without has the test run as on a system that lacks a library.
func without(t *testing.T, has *func() bool) {
	before := *has
	*has = func() bool { return false }
	t.Cleanup(func() { *has = before })
}

// onDisk writes content under a name that says nothing of its format.
func onDisk(t testing.TB, content ...[]byte) string {
	return File(t, t.TempDir(), "sound", string(slices.Concat(content...)))
}

// play opens a file and reads all of its channels.
func play(t *testing.T, path string) (*audiofile.Reader, [][]float32) {
	t.Helper()
	r, err := audiofile.Open(path)
	OK(t, err)
	t.Cleanup(func() { OK(t, r.Close()) })
	audio := dsp.NewPorts(max(2, r.Channels), int(r.Frames))
	r.Read(audio, 0)
	return r, audio
}

// byFFmpeg is ffmpeg's decoding of a stereo file.
func byFFmpeg(t *testing.T, path string) dsp.Stereo {
	raw := convert(t, path, "ffmpeg -i IN -f f32le OUT")
	audio := dsp.NewStereo(len(raw) / 8)
	for i := range len(raw) / 4 {
		audio[i%2][i/2] = math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:]))
	}
	return audio
}

// errorDB is the level of the difference between two signals, against that of the second.
func errorDB(got, want []float32) float64 {
	var wrong, right float64
	for i, x := range want {
		wrong += math.Pow(float64(got[i]-x), 2)
		right += math.Pow(float64(x), 2)
	}
	return 10 * math.Log10(wrong/right)
}

// sweeps is a stereo file that never repeats, so that a copy which starts late cannot match it.
func sweeps(t *testing.T, rate int, effects ...string) (string, dsp.Stereo) {
	path := filepath.Join(t.TempDir(), "sweeps.wav")
	args := []string{"-r", fmt.Sprint(rate), "-n", "-b", "16", "-c", "2", path, "synth", "30011s", "sine", "300-3000", "sine", "2500-500", "vol", "0.5"}
	Run(t, "sox", append(args, effects...)...)
	return path, ReadAudio(t, path)
}

func TestEachFormatStartsOnItsFirstFrameAndHasItsLength(t *testing.T) {
	const exact, lossy = -200, -20 // A slip of one frame is an error of -14 dB.
	ownCache(t)
	source, want := sweeps(t, 48000)
	for _, c := range []struct {
		command string
		errorDB float64
		late    int // frames by which it may be longer
	}{
		{"ffmpeg -i IN -b:a 256k OUT.m4a", lossy, 0},
		{"ffmpeg -i IN -c:a alac OUT.m4a", exact, 0},
		{"ffmpeg -f lavfi -i color=s=32x32:d=2 -i IN -c:v mpeg4 -b:a 256k OUT.mp4", lossy, 0},
		{"ffmpeg -i IN -c:a libvorbis OUT.ogg", lossy, 0},
		{"oggenc IN -o OUT", lossy, 0},
		{"ffmpeg -i IN -c:a libopus OUT.opus", lossy, 0},
		{"opusenc IN OUT", lossy, 0},
		{"ffmpeg -i IN -c:a libopus OUT.webm", lossy, 0},
		{"flac --ogg IN -o OUT", exact, 0},
		{"ffmpeg -i IN OUT.caf", exact, 0},
		{"ffmpeg -i IN -c:a alac OUT.caf", exact, 0},
		{"sox IN -b 24 OUT.caf", exact, 0},
		{"sox IN OUT.w64", exact, 0},
		{"ffmpeg -i IN OUT.w64", exact, 1},
		{"sox IN OUT.au", exact, 0},
		{"ffmpeg -i IN OUT.wv", exact, 0},
		{"sox IN -e ima-adpcm OUT.wav", lossy, 1024},
		{"ffmpeg -i IN -c:a adpcm_ima_wav OUT.wav", lossy, 1024},
		{"ffmpeg -i IN -c:a adpcm_ms OUT.wav", lossy, 1024},
		{"sox IN -e mu-law OUT.wav", lossy, 0},
		{"sox IN -e a-law OUT.wav", lossy, 0},
		{"ffmpeg -i IN -c:a pcm_mulaw OUT.aifc", lossy, 0},
		{"ffmpeg -i IN -c:a adpcm_ima_qt OUT.aifc", lossy, 64},
		{"ffmpeg -i IN -c:a pcm_s64le OUT.wav", exact, 0},
	} {
		t.Run(c.command, func(t *testing.T) {
			r, got := play(t, onDisk(t, convert(t, source, c.command)))
			if late := int(r.Frames) - frames; r.Rate != 48000 || late < 0 || late > c.late || r.Warning() != "" {
				t.Fatalf("%+v, %q", r.Format, r.Warning())
			}
			if e := max(errorDB(got[0], want[0]), errorDB(got[1], want[1])); e > c.errorDB {
				t.Errorf("the error is %.1f dB", e)
			}
			for _, at := range []int{25000, 3, 12345} {
				piece := dsp.NewStereo(500)
				r.Read(piece[:], audiofile.Frames(at))
				if !slices.Equal(piece[1], got[1][at:at+500]) {
					t.Errorf("a seek to %d differs", at)
				}
			}
		})
	}
}

func TestFormatsThatDoNotNoteTheirDelayPlayAsFFmpegDecodesThem(t *testing.T) {
	ownCache(t)
	source, _ := sweeps(t, 44100)
	for _, name := range []string{"OUT.wma", "OUT.mp2", "-ar 22050 OUT.mp2", "OUT.aac", "OUT.ac3", "-c:a mp2 OUT.wav", "-c:a libmp3lame OUT.wav"} {
		path := onDisk(t, convert(t, source, "ffmpeg -i IN "+name))
		r, got := play(t, path)
		want := byFFmpeg(t, path)
		if len(got[0]) != len(want[0]) || errorDB(got[0], want[0]) > -60 || r.Warning() != "" {
			t.Errorf("%s: %d frames, want %d; %q", name, len(got[0]), len(want[0]), r.Warning())
		}
	}
}

func box(name string, content ...[]byte) []byte {
	body := slices.Concat(content...)
	return slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(8+len(body))), []byte(name), body)
}

// Apple's encoders have no edit list. They note the delay and the length in a tag, or in CAF's packet table.
func TestApplesNotesOfDelayAndLengthAreHeeded(t *testing.T) {
	const lead, skipped, length = 1024, 1088, 20000
	ownCache(t)
	source, want := sweeps(t, 44100)
	order := binary.BigEndian

	m4a := convert(t, source, "ffmpeg -i IN -b:a 256k -use_editlist 0 OUT.m4a")
	movie := strings.LastIndex(string(m4a), "moov") - 4
	note := fmt.Sprintf(" 00000000 %08X %08X %016X", lead+skipped, frames-skipped-length, length)
	item := box("----", box("mean", []byte("\x00\x00\x00\x00com.apple.iTunes")), box("name", []byte("\x00\x00\x00\x00iTunSMPB")),
		box("data", []byte("\x00\x00\x00\x01\x00\x00\x00\x00"+note)))
	tags := box("udta", box("meta", make([]byte, 4), box("hdlr", make([]byte, 8), []byte("mdirappl"), make([]byte, 9)), box("ilst", item)))
	m4a = slices.Concat(m4a[:movie], box("moov", m4a[movie+8:strings.LastIndex(string(m4a), "udta")-4], tags))

	var sizes, packets []byte
	count := uint64(0)
	for adts := convert(t, source, "ffmpeg -i IN -b:a 256k OUT.aac"); len(adts) > 0; count++ {
		size := int(order.Uint32(adts[3:]) >> 13 & 0x1FFF)
		sizes = append(sizes, 0x80|byte((size-7)>>7), byte(size-7)&0x7F)
		packets = append(packets, adts[7:size]...)
		adts = adts[size:]
	}
	chunk := func(name string, fields ...any) (b []byte) {
		for _, field := range fields {
			b, _ = binary.Append(b, order, field)
		}
		return slices.Concat([]byte(name), order.AppendUint64(nil, uint64(len(b))), b)
	}
	caf := slices.Concat([]byte("caff\x00\x01\x00\x00"),
		chunk("desc", 44100.0, []byte("aac "), []uint32{0, 0, 1024, 2, 0}),
		chunk("pakt", count, uint64(length), uint32(lead+skipped), uint32(1024*count-lead-skipped-length), sizes),
		chunk("data", uint32(0), packets))

	for name, file := range map[string][]byte{"M4A": m4a, "CAF": caf} {
		r, got := play(t, onDisk(t, file))
		if r.Frames != length {
			t.Errorf("%s has %d frames", name, r.Frames)
		} else if e := errorDB(got[0], want[0][skipped:][:length]); e > -20 {
			t.Errorf("%s has an error of %.1f dB", name, e)
		}
	}
}

func TestEveryChannelOfASurroundFileIsWhereAWAVHasIt(t *testing.T) {
	ownCache(t)
	source := filepath.Join(t.TempDir(), "six.wav")
	tones := []float64{400, 600, 800, 60, 1000, 1200}
	Run(t, "sox", strings.Fields("-r 48000 -n -b 16 -c 6 "+source+" synth 0.5 sine 400 sine 600 sine 800 sine 60 sine 1000 sine 1200 vol 0.25")...)
	for _, command := range []string{"sox IN OUT.wav", "flac IN -o OUT", "oggenc IN -o OUT", "opusenc IN OUT", "ffmpeg -i IN OUT.m4a", "ffmpeg -i IN -c:a alac OUT.caf"} {
		r, _ := play(t, onDisk(t, convert(t, source, command)))
		got := dsp.NewStereo(int(r.Frames))
		for c, hz := range tones {
			r.ReadPair(got, 0, ports.Pair{c, 6})
			if level := Level(got[0], hz, 48000); math.Abs(level+12) > 3 || dsp.Peak(got[1]) != 0 {
				t.Errorf("%s: channel %d has its tone at %.1f dB, or a seventh is not silent", command, c+1, level)
			}
		}
	}
}

func TestAMissingDecoderIsNamedAndAnotherStandsIn(t *testing.T) {
	ownCache(t)
	source, want := sweeps(t, 48000)
	m4a := onDisk(t, convert(t, source, "ffmpeg -i IN OUT.m4a"))
	opus := onDisk(t, convert(t, source, "opusenc IN OUT"))
	mp3 := onDisk(t, convert(t, source, "lame -b 320 IN OUT"))
	loud := onDisk(t, convert(t, source, "lame -b 320 --scale 2.5 IN OUT"))
	w64 := onDisk(t, convert(t, source, "sox IN OUT.w64"))
	without(t, &native.HasSndfile)
	without(t, &native.HasMpg123)
	for _, path := range []string{opus, mp3, w64} {
		if r, got := play(t, path); r.Frames != frames || errorDB(got[0], want[0]) > -20 || r.Warning() != "" {
			t.Errorf("%+v, %q", r.Format, r.Warning())
		}
	}
	if r, _ := play(t, loud); !strings.Contains(r.Warning(), "libmpg123") {
		t.Errorf("clipping gives the warning %q", r.Warning())
	}
	t.Setenv("PATH", t.TempDir())
	_, err := audiofile.Open(m4a)
	Refused(t, err, m4a, "M4A", "install ffmpeg")
	_, err = audiofile.Open(opus)
	Refused(t, err, opus, "Ogg", "install libsndfile or ffmpeg")
}

func TestANameOrContentNeverOpensAnotherFile(t *testing.T) {
	ownCache(t)
	source, _ := sweeps(t, 48000)
	m4a := string(convert(t, source, "ffmpeg -i IN OUT.m4a"))
	dir := t.TempDir()
	t.Chdir(dir)
	File(t, dir, "other.m4a", string(convert(t, source, "ffmpeg -i IN -t 0.1 OUT.m4a")))
	for _, name := range []string{"concat:other.m4a", "file:other.m4a", "-version", "pipe:0", "a b;'c' $d%03d.m3u8"} {
		File(t, dir, name, m4a)
		if r, _ := play(t, name); r.Frames != frames {
			t.Errorf("%s has %d frames", name, r.Frames)
		}
	}
	for _, list := range []string{"ffconcat version 1.0\nfile other.m4a\n", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nother.m4a\n#EXT-X-ENDLIST\n"} {
		for _, front := range []string{"", "#\n#\nftyp\n"} {
			_, err := audiofile.Open(File(t, dir, "list.m4a", front+list))
			Refused(t, err, "list.m4a")
		}
	}
}

func TestACompressedFileThatIsCutShortSaysSo(t *testing.T) {
	ownCache(t)
	source, _ := sweeps(t, 48000, "repeat", "5")
	for _, command := range []string{"ffmpeg -i IN -movflags faststart OUT.m4a", "oggenc IN -o OUT", "opusenc IN OUT", "sox IN OUT.w64", "sox IN OUT.au", "sox IN OUT.caf", "sox IN -e mu-law OUT.wav"} {
		whole := convert(t, source, command)
		path := onDisk(t, whole[:len(whole)*3/4])
		for _, from := range []string{"the decoder", "the cache"} {
			if r, got := play(t, path); r.Warning() == "" || dsp.Peak(got[0]) < 0.4 {
				t.Errorf("%s, from %s: %+v, %q", command, from, r.Format, r.Warning())
			}
		}
	}
	whole := convert(t, source, "ffmpeg -i IN OUT.m4a")
	_, err := audiofile.Open(onDisk(t, whole[:len(whole)/2]))
	Refused(t, err, "M4A", "moov")
	_, err = audiofile.Open(onDisk(t, convert(t, source, "ffmpeg -f lavfi -i color=s=32x32:d=0.1 -c:v mpeg4 OUT.mp4")))
	Refused(t, err, "no sound")
}

func TestAFileIsDecodedOnceUntilItChanges(t *testing.T) {
	cache := ownCache(t)
	source, _ := sweeps(t, 48000)
	path := onDisk(t, convert(t, source, "ffmpeg -i IN OUT.m4a"))
	shorter := convert(t, source, "ffmpeg -i IN -af atrim=end_sample=9000 OUT.m4a")
	entries := func() int {
		found, _ := filepath.Glob(filepath.Join(cache, "*.f32"))
		return len(found)
	}
	play(t, path)
	if r, _ := play(t, path); r.Frames != frames || entries() != 1 {
		t.Errorf("%d frames from %d entries", r.Frames, entries())
	}
	OK(t, os.WriteFile(path, shorter, 0o666))
	if r, _ := play(t, path); r.Frames != 9000 || entries() != 2 {
		t.Errorf("%d frames from %d entries", r.Frames, entries())
	}
	t.Setenv("XDG_CACHE_HOME", path) // No folder can be made there.
	if r, _ := play(t, path); r.Frames != 9000 {
		t.Errorf("%d frames without a cache", r.Frames)
	}
}
