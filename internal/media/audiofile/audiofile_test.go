package audiofile_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	. "tutti/internal/testkit"
)

const frames = 30011

// master is a stereo file of two tones that sox has made, and its audio.
func master(t testing.TB) (path string, audio dsp.Stereo) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "master.wav")
	Run(t, "sox", "-r", "44100", "-n", "-b", "16", "-c", "2", path, "synth", "30011s", "sine", "440", "sine", "1000", "vol", "0.5")
	raw := []byte(Run(t, "sox", path, "-t", "f32", "-L", "-"))
	audio = dsp.NewStereo(frames)
	for i := range 2 * frames {
		_, err := binary.Decode(raw[4*i:], binary.LittleEndian, &audio[i%2][i/2])
		OK(t, err)
	}
	return path, audio
}

// convert runs a command on the master, and returns the file that it writes.
func convert(t testing.TB, source, command string) []byte {
	t.Helper()
	dir := t.TempDir()
	words := strings.Fields(strings.NewReplacer("IN", source, "OUT", filepath.Join(dir, "out")).Replace(command))
	Run(t, words[0], words[1:]...)
	written, _ := filepath.Glob(filepath.Join(dir, "out*"))
	data, err := os.ReadFile(written[0])
	OK(t, err)
	return data
}

func read(data []byte) (*audiofile.Reader, dsp.Stereo, error) {
	r, err := audiofile.FromMemory(data)
	if err != nil {
		return nil, dsp.Stereo{}, err
	}
	audio := dsp.NewStereo(int(min(r.Frames, 2*frames)))
	r.Read(audio[:], 0)
	return r, audio, nil
}

// The commands, and how far each may be from the source.
var encoders = map[string]float32{
	"sox -D IN -b 8 OUT.wav": 0.004, "sox IN OUT.wav": 0, "sox IN -b 24 OUT.wav": 0, "sox IN -b 32 OUT.wav": 0,
	"sox IN -e float -b 32 OUT.wav": 0, "sox IN -e float -b 64 OUT.wav": 0, "sox IN -B OUT.wav": 0, "sox IN -B -e float OUT.wav": 0,
	"sox IN OUT.wav remix 1 2 0 0 0 0": 0, "sox -D IN -b 8 OUT.aiff": 0.004, "sox IN OUT.aiff": 0, "sox IN -b 24 OUT.aiff": 0,
	"sox IN OUT.aifc": 0, "sox IN -e float OUT.aifc": 0, "sox IN -b 24 OUT.flac": 0,
	"flac -8 IN -o OUT": 0, "flac -0 -b 192 --no-seektable IN -o OUT": 0,
	"sox IN -b 32 -t wavpcm OUT.wav": 0, "flac -l 32 --lax -b 16384 IN -o OUT": 0,
	"lame -b 320 IN OUT": 0.03, "lame -V 2 --add-id3v2 --tt Title IN OUT": 0.03,
}

func TestFilesFromOtherProgramsPlayAsTheirSource(t *testing.T) {
	source, want := master(t)
	for command, most := range encoders {
		r, got, err := read(convert(t, source, command))
		if err != nil || r.Rate != 44100 || r.Frames != frames || r.Warning() != "" {
			t.Errorf("%s: %+v, %v", command, r, err)
			continue
		}
		if d := max(Difference(got[0], want[0]), Difference(got[1], want[1])); d > most {
			t.Errorf("%s: off by %g", command, d)
		}
		for _, at := range []int{25000, 3, 12345, frames - 500} {
			piece := dsp.NewStereo(500)
			r.Read(piece[:], audiofile.Frames(at))
			if Difference(piece[1], got[1][at:at+500]) > 1e-5 {
				t.Errorf("%s: a seek to %d differs", command, at)
			}
		}
	}
	if _, got, _ := read(convert(t, source, "sox -D IN OUT.wav remix 2")); !slices.Equal(got[0], want[1]) || !slices.Equal(got[1], want[1]) {
		t.Error("mono does not feed both sides")
	}
}

func TestWAVFilesAsPeopleHaveThem(t *testing.T) {
	source, want := master(t)
	plain := convert(t, source, "sox IN OUT.wav")
	head := plain[:12]
	format := plain[12:36]
	data := plain[36:]
	odd := []byte("LIST\x03\x00\x00\x00abc\x00")
	for name, file := range map[string][]byte{
		"chunks all round": slices.Concat(head, odd, format, odd, data, odd),
		"data first":       slices.Concat(head, data, format),
		"sizes of zero":    slices.Concat([]byte("RIFF\x00\x00\x00\x00WAVE"), format, []byte("data\x00\x00\x00\x00"), data[8:]),
		"sizes unknown":    slices.Concat([]byte("RIFF\xff\xff\xff\xffWAVE"), format, []byte("data\xff\xff\xff\xff"), data[8:]),
		"a tag in front":   slices.Concat([]byte("ID3\x04\x00\x00\x00\x00\x00\x02ab"), plain),
	} {
		if _, got, err := read(file); err != nil || !slices.Equal(got[0], want[0]) {
			t.Errorf("%s: %d frames, %v", name, len(got[0]), err)
		}
	}
}

func TestADamagedFilePlaysWhatIsReadable(t *testing.T) {
	source, want := master(t)
	for _, command := range []string{"sox IN OUT.wav", "sox IN OUT.aiff", "flac IN -o OUT", "lame -b 320 IN OUT"} {
		whole := convert(t, source, command)
		r, got, err := read(whole[:len(whole)*3/4])
		if err != nil || r.Warning() == "" || Difference(got[0][:8000], want[0][:8000]) > 0.03 {
			t.Errorf("%s, cut short: %+v, %v", command, r, err)
		}
	}
	holed := convert(t, source, "flac --no-padding IN -o OUT")
	clear(holed[len(holed)/2:][:100])
	if r, got, err := read(holed); err != nil || r.Warning() == "" || !slices.Equal(got[0][frames-5000:], want[0][frames-5000:]) {
		t.Errorf("with a hole: %+v, %v", r, err)
	}
}

func TestWhatIsNotAudioIsRefusedByNameAndCause(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	for content, cause := range map[string]string{"": "empty", "OggS....": "Ogg", "RIFF\x04\x00\x00\x00WAVE": "format chunk", "just some words": "WAV"} {
		_, err := audiofile.Open(File(t, dir, "song.wav", content))
		Refused(t, err, "song.wav: ", cause)
	}
	_, err := audiofile.Open(dir)
	Refused(t, err, "not a regular file")
}

func FuzzReader(f *testing.F) {
	source, _ := master(f)
	for command := range encoders {
		data := convert(f, source, command)
		f.Add(data[:min(len(data), 3000)])
	}
	// These go no further than the parsers here, since content in memory is given to no other decoder.
	for _, name := range []string{"OUT.m4a", "OUT.ogg", "OUT.opus", "OUT.mp2", "OUT.w64", "-c:a alac OUT.caf"} {
		f.Add(convert(f, source, "ffmpeg -i IN -t 0.03 "+name))
	}
	f.Add(slices.Concat(convert(f, source, "sox IN OUT.wav trim 0 100s"), acidChunk(0, 4, 100)))
	f.Add(wav24In32([]int32{1, -1, 70000, -70000}))
	f.Fuzz(func(t *testing.T, data []byte) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r, audio, err := read(data)
		if err == nil {
			r.Read(audio[:], r.Frames/2)
			if !dsp.Finite(audio[0]) || !dsp.Finite(audio[1]) {
				t.Error("it plays what is not a number")
			}
		}
		runtime.ReadMemStats(&after)
		if after.TotalAlloc-before.TotalAlloc > 64<<20 {
			t.Errorf("%d bytes made it allocate %d", len(data), after.TotalAlloc-before.TotalAlloc)
		}
	})
}
