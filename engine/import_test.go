package engine

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

func (r *rig) printed(words ...string) []byte {
	printed, err := r.Do(control.Request{Words: words, Dir: r.dir})
	OK(r.t, err)
	return printed
}

func (r *rig) decoding(player string) bool {
	return bytes.Contains(r.printed("view", player), []byte("decoding"))
}

func (r *rig) channelNames() string {
	var names []string
	for _, c := range r.Doc.Session().Channels {
		names = append(names, c.Name)
	}
	return strings.Join(names, ", ")
}

// songToImport writes a MIDI file with 96 ticks to a beat.
func songToImport(t *testing.T, dir, name string, events ...string) string {
	track := strings.Join(events, "") + "\x00\xFF\x2F\x00"
	size := string(binary.BigEndian.AppendUint32(nil, uint32(len(track))))
	return File(t, dir, name, "MThd\x00\x00\x00\x06\x00\x00\x00\x01\x00\x60MTrk"+size+track)
}

// Events of such a file, each after the one before.
const (
	at90BPM      = "\x00\xFF\x51\x03\x0A\x2C\x2B"
	at60BPM      = "\x00\xFF\x51\x03\x0F\x42\x40"
	inThreeFour  = "\x00\xFF\x58\x04\x03\x02\x18\x08"
	twoBeatsRest = "\x81\x40\xB0\x01\x00"
	key42Pitched = "\x00\x90\x2A\x64\x60\x80\x2A\x00" // for a beat
	key42OnDrums = "\x00\x99\x2A\x64\x60\x89\x2A\x00"
)

func firstSound(signal []float32) int {
	return slices.IndexFunc(signal, func(x float32) bool { return x != 0 })
}

func TestAnImportedMIDIFileGivesAnEmptySessionItsTempo(t *testing.T) {
	for _, c := range []struct {
		name, channels string
		events         []string
		tempo          float64
		metre, start   int
	}{
		{"empty", "", []string{at90BPM, inThreeFour, twoBeatsRest, key42Pitched}, 90, 3, 64000},
		{"in use", "{'name':'Bus'}", []string{at90BPM, inThreeFour, twoBeatsRest, key42Pitched}, 120, 4, 48000},
	} {
		r := newRig(t, c.channels, rigOptions{})
		before := r.Doc.Session()
		r.do("import "+songToImport(t, r.dir, "no extension", c.events...), "play")
		s := r.Doc.Session()
		if start := firstSound(r.run(2 * rate)); start < c.start || start > c.start+4 || float64(s.Tempo) != c.tempo || s.Metre.Count != c.metre {
			t.Errorf("%s: it sounds at frame %d, at %v BPM in %v", c.name, start, s.Tempo, s.Metre)
		}
		r.do("undo")
		if r.Doc.Session() != before {
			t.Errorf("%s: one undo does not take it all back", c.name)
		}
	}
}

func TestAnImportedMIDIFileThatChangesItsTempoPlaysAsWritten(t *testing.T) {
	r := newRig(t, "", rigOptions{})
	r.do("import "+songToImport(t, r.dir, "slowing.mid", at90BPM, key42OnDrums, at60BPM, twoBeatsRest, key42OnDrums), "play")
	const second = 32000 + 2*rate
	if start := rate + firstSound(r.run(3 * rate)[rate:]); start < second || start > second+4 {
		t.Errorf("the second note is at frame %d", start)
	}
}

func TestChannelTenOfAnImportedMIDIFilePlaysDrums(t *testing.T) {
	r := newRig(t, "", rigOptions{})
	r.do("import "+songToImport(t, r.dir, "song.mid", key42OnDrums, twoBeatsRest, key42Pitched), "save")
	doc, err := session.Open(r.Doc.Path(), testCatalog())
	OK(t, err)
	r.Doc = doc
	r.reload()
	r.do("play")
	out := r.run(5 * rate)
	hat, rest, note, after := out[:beat/2], out[beat:3*beat], out[3*beat:4*beat], out[8*beat:]
	if dsp.Peak(hat) < 0.01 || Level(hat, 92.5, rate) > -70 {
		t.Errorf("the hi-hat peaks at %g, and has %.0f dB at 92 Hz", dsp.Peak(hat), Level(hat, 92.5, rate))
	}
	if dsp.Peak(rest) > 1e-4 || dsp.Peak(after) > 1e-4 {
		t.Error("a pattern is running")
	}
	if Level(note, 92.5, rate) < -35 || r.channelNames() != "song, song drums, Master" {
		t.Errorf("the pitched note has %.0f dB; the channels are %s", Level(note, 92.5, rate), r.channelNames())
	}
	r.do("stop", "set song/mute on", "rewind", "play")
	if dsp.Peak(r.run(5 * beat)[3*beat:]) > 1e-4 {
		t.Error("the drums play the pitched note")
	}
}

// loopFile writes 2.4 s with a click on each of four beats, and an acid chunk.
func loopFile(t *testing.T, dir, name string, flags, beats uint32) string {
	const beatAt100BPM = 28800
	signal := make([]float32, 4*beatAt100BPM)
	for i := range 4 {
		signal[i*beatAt100BPM] = 0.5
	}
	wav, err := os.ReadFile(WriteWAV(t, dir, name, rate, signal))
	OK(t, err)
	wav, _ = binary.Append(append(wav, "acid"...), binary.LittleEndian, []uint32{24, flags, 60, 0, beats, 4<<16 | 4, math.Float32bits(100)})
	return File(t, dir, name, string(wav))
}

func TestAnImportedLoopFallsOnTheSessionsBeats(t *testing.T) {
	const oneShot, wholeSong = 1, 400
	ownSpeed := []int{0, 28800, 57600, 86400}
	for _, c := range []struct {
		flags, beats uint32
		want         []int
	}{{0, 4, []int{0, beat, 2 * beat, 3 * beat, 4 * beat, 5 * beat}}, {oneShot, 4, ownSpeed}, {0, wholeSong, ownSpeed}} {
		r := newRig(t, "", rigOptions{})
		r.do("import "+loopFile(t, r.dir, "loop.wav", c.flags, c.beats), "play")
		if got := Onsets(r.run(6*beat-100), 0.25, 100); !slices.Equal(got, c.want) {
			t.Errorf("with flags %d and %d beats, it sounds at %v", c.flags, c.beats, got)
		}
	}
}

func TestAFolderOfStemsBecomesAChannelEachInOneStep(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	r := newRig(t, "{'name':'2 Bass'}", rigOptions{})
	dir := filepath.Join(r.dir, "my stems")
	for _, name := range []string{"notes.txt", "._10 Keys.wav", "old/1 Drums.wav", "3 Broken.wav"} {
		File(t, dir, name, "words")
	}
	songToImport(t, dir, "song.mid", key42Pitched)
	loopFile(t, dir, "1 Drums.wav", 0, 4)
	Run(t, "ffmpeg", "-i", WriteWAV(t, dir, "2 Bass.wav", rate, []float32{100: 0.25, 9999: 0}), "-c:a", "alac", filepath.Join(dir, "10 Keys.m4a"))
	r.do("play")
	r.run(1000)
	r.do("import my stems", "stop", "rewind")
	r.run(1000)
	r.do("play")
	if want := "2 Bass, 1 Drums, 2 Bass 2, 10 Keys, Master"; r.channelNames() != want {
		t.Errorf("the channels are %s", r.channelNames())
	}
	if hits := Hits(r.run(30000)); len(hits) != 3 || hits[100] != 0.5 || hits[28800] != 0.5 {
		t.Errorf("it plays %v", hits)
	}
	if warnings := strings.Join(r.Warnings(), "\n"); len(r.Warnings()) != 2 || !strings.Contains(warnings, "3 Broken.wav") || !strings.Contains(warnings, "song.mid") {
		t.Errorf("the warnings are %s", warnings)
	}
	r.do("undo")
	if r.channelNames() != "2 Bass, Master" {
		t.Errorf("after an undo the channels are %s", r.channelNames())
	}
}

func TestAFileOfManyChannelsIsImportedAsStemsOrPairs(t *testing.T) {
	r := newRig(t, "", rigOptions{})
	Run(t, "sox", strings.Fields("-r 48000 -n -c 5 "+r.dir+"/band.wav synth 2 sine 100 sine 200 sine 300 sine 400 sine 500 vol 0.1")...)
	if printed := r.printed("inspect", "band.wav"); !bytes.Contains(printed, []byte(`"channels":5`)) {
		t.Errorf("inspect prints %s", printed)
	}
	for verb, c := range map[string]struct {
		names string
		left  []float64
	}{
		"import": {"band, Master", []float64{100}},
		"pairs":  {"band 1-2, band 3-4, band 5, Master", []float64{100, 300, 500}},
		"stems":  {"band 1, band 2, band 3, band 4, band 5, Master", []float64{100, 200, 300, 400, 500}},
	} {
		r.do(verb+" band.wav", "rewind", "play")
		out := r.run(rate / 2)[2000:]
		for hz := 100.0; hz <= 500; hz += 100 {
			if heard := Level(out, hz, rate) > -21; heard != slices.Contains(c.left, hz) {
				t.Errorf("%s: %g Hz is at %.0f dB", verb, hz, Level(out, hz, rate))
			}
		}
		if r.channelNames() != c.names {
			t.Errorf("%s: the channels are %s", verb, r.channelNames())
		}
		r.do("undo")
	}
}

func TestAnImportThatFailsChangesNothing(t *testing.T) {
	r := newRig(t, "", rigOptions{})
	before := r.Doc.Session()
	File(t, r.dir, "papers/notes.txt", "words")
	File(t, r.dir, "broken/song.wav", "words")
	for path, cause := range map[string]string{"gone.wav": "no such file", "papers": "no audio", "broken": "not a WAV", "papers/notes.txt": "not a WAV"} {
		Refused(t, r.try("import "+path), path, cause)
	}
	if r.Doc.Session() != before {
		t.Error("the session has changed")
	}
}

func TestADocumentImportsByNameAlone(t *testing.T) {
	doc := session.NewDocument(session.New(), "", testCatalog())
	for _, name := range []string{"gone.wav", "gone.MID"} {
		OK(t, doc.Apply(session.Command{Verb: "import", Args: []string{name}}, func(*session.Session) error { return nil }))
	}
	c := doc.Session().Channels
	if c[0].Nodes[0].Type != "player" || c[1].Name != "gone 2" || c[1].Nodes[1].Type != "synth" || len(doc.Session().Files()) != 2 {
		t.Errorf("it has made %+v and %+v", c[0], c[1])
	}
}
