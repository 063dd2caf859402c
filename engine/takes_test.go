package engine

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

// probed is what ffprobe says of a file.
type probed struct {
	Streams []struct {
		Codec    string `json:"codec_name"`
		Channels int
		Frames   int `json:"duration_ts"`
	}
	Format struct{ Tags map[string]string }
}

func probeFile(t *testing.T, path string) (p probed) {
	t.Helper()
	OK(t, json.Unmarshal([]byte(Run(t, "ffprobe", "-v", "error", "-of", "json", "-show_streams", "-show_format", path)), &p))
	return p
}

// inputRig has a sine that comes back on input 3.
func inputRig(t *testing.T) *rig {
	const input = "{'type':'input','params':{'channels':'3'}}"
	o := rigOptions{loopback: true}
	o.device.Input = 128
	return newRig(t, "{'name':'Cue','device':'3','nodes':[<sine>]}, {'name':'Voice','record':true,'nodes':["+input+",<eq>]},"+
		"{'name':'Wet','record':true,'nodes':["+input+",<reverb>]}, {'name':'Pair','record':true,'nodes':[{'type':'input','params':{'channels':'3/4'}}]}", o)
}

func TestTakesInEachFormatAreMonoOrStereoAndCarryTheirPlace(t *testing.T) {
	Need(t, "ffprobe", "ffmpeg", "flac")
	var float []float32
	for _, c := range []struct{ format, suffix, codec string }{{"float", ".wav", "pcm_f32le"}, {"wav24", ".wav", "pcm_s24le"}, {"flac", ".flac", "flac"}} {
		r := inputRig(t).do("set take_format "+c.format, "save", "play")
		r.run(12800)
		r.do("record").run(30001)
		r.do("stop").run(rate / 2)
		for name, channels := range map[string]int{"Voice": 1, "Wet": 2, "Pair": 2, "Master": 2} {
			path := filepath.Join(r.dir, "takes", "001-"+name+c.suffix)
			p := probeFile(t, path)
			tags := p.Format.Tags
			if s := p.Streams[0]; s.Codec != c.codec || s.Channels != channels || s.Frames != 30001 || tags["time_reference"]+tags["TIME_REFERENCE"] != "12800" {
				t.Errorf("%s of %s is %+v", c.format, name, p)
			}
			if _, err := time.Parse(time.DateOnly, (tags["date"] + tags["DATE"])[:10]); err != nil {
				t.Error(err)
			}
			if c.format == "flac" {
				Run(t, "flac", "--test", "--silent", path)
			}
		}
		decoded := filepath.Join(r.dir, "decoded.wav")
		Run(t, "ffmpeg", "-v", "error", "-i", filepath.Join(r.dir, "takes", "001-Voice"+c.suffix), "-c:a", "pcm_f32le", decoded)
		voice := ReadAudio(t, decoded)[0]
		if float == nil {
			float = voice
		}
		if d := Difference(voice, float); d > 1.0/(1<<24) || dsp.Peak(voice) < 0.2 {
			t.Errorf("%s is off by %g", c.format, d)
		}
		if saved := r.reopen(r.Doc.Path()).Doc.Session().TakeFormat; saved.String() != c.format {
			t.Errorf("%s is saved as %v", c.format, saved)
		}
	}
}

func TestAChannelThatBecomesStereoInATakeLosesNeitherSide(t *testing.T) {
	r := inputRig(t).do("record")
	r.run(10000)
	r.do("add Voice reverb").run(20000)
	r.do("stop").run(rate / 2)
	OK(t, r.GatherTakes(r.Mixer.Recorder))
	mono, stereo := r.take("Voice"), ReadAudio(t, filepath.Join(r.dir, "takes", "001-Voice 2.wav"))
	joined := append(mono, stereo[0][len(mono):]...)
	wantSmooth(t, joined[1000:])
	if len(joined) != 30000 || dsp.Peak(stereo[0][:len(mono)]) != 0 || slices.Equal(stereo[0], stereo[1]) || !strings.Contains(r.warnings(), "001-Voice 2.wav") {
		t.Errorf("%d and %d frames, and the warnings %q", len(mono), len(stereo[0]), r.warnings())
	}
}

func TestATakeOfIntegersSaysWhenItClips(t *testing.T) {
	r := newRig(t, "{'name':'A','gain_db':20,'nodes':[<sine>]}", rigOptions{}).do("set take_format wav24", "record")
	r.run(rate / 4)
	OK(t, r.GatherTakes(r.Mixer.Recorder))
	if strings.Count(r.warnings(), `"Master" has clipped`) != 1 {
		t.Errorf("it warns %q", r.warnings())
	}
}

func TestEachSessionInAFolderHasItsOwnTakes(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<sine>]}", rigOptions{})
	record := func(session string) {
		r.reopen(filepath.Join(r.dir, session)).run(2000)
		r.do("record").run(1000)
		r.do("stop").run(1000)
	}
	File(t, r.dir, "takes/001-Master.wav", "a take of an earlier release")
	r.do("snapshot other.json")
	for _, session := range []string{"test.json", "other.json", "test.json", "other.json"} {
		record(session)
	}
	OK(t, os.Rename(filepath.Join(r.dir, "test.json"), filepath.Join(r.dir, "renamed.json")))
	record("renamed.json")
	for dir, want := range map[string]int{"takes": 4, "other takes": 2} {
		if entries, err := os.ReadDir(filepath.Join(r.dir, dir)); len(entries) != want {
			t.Errorf("%s has %v (%v)", dir, entries, err)
		}
	}
}
