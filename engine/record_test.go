package engine

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"tutti/engine/internal/offline"
	"tutti/engine/internal/recorder"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

func TestAClickThroughALoopbackLandsOnItsFrame(t *testing.T) {
	for _, block := range []int{64, 1024} {
		for _, guitar := range []string{"'nodes':[<input>]", "'live':true,'nodes':[<input>,D(50)]", "'nodes':[<input>,D(5000)]"} {
			r := newRig(t, "{'name':'Click','nodes':[<click>,<sine>,D(1000)]}, {'name':'Loop','mute':true,'record':true,"+guitar+"}",
				rigOptions{block: block, device: nodes.DeviceLatency{Input: 100, Output: 300}})
			// The loop is shorter than the larger block, so a first pass supplies it.
			played := newRig(t, "{'name':'Click','nodes':[<click>,<sine>]}", rigOptions{}).do("play").run(4 * beat)
			back := slices.Concat(make([]float32, r.Mixer.Total()+400), played)
			var err error
			r.feed, err = offline.NewInput(offline.Rendering{Input: WriteWAV(t, r.dir, "loop.wav", rate, back)}, r.Device)
			OK(t, err)
			r.do("record").run(4 * beat)
			r.do("stop").run(beat)
			for _, name := range []string{"Loop", "Master"} {
				if take := r.take(name); len(take) != 96000 || take[0] == 0 || !slices.Equal(take, played) {
					t.Errorf("blocks of %d, %s: %s has %d frames, off by %g", block, guitar, name, len(take), Difference(take, played))
				}
			}
		}
	}
}

func TestTakesLineUpWhateverIsUpstream(t *testing.T) {
	r := newRig(t, `{'name':'A','record':true,'gain_db':-144,'nodes':[<impulse>,D(700)]}, {'name':'B','record':true,'output':'Bus','nodes':[<impulse>]},
		{'name':'Bus','record':true,'nodes':[D(20)]}, {'name':'Live','live':true,'record':true,'nodes':[<impulse>]},
		{'name':'Mic','live':true,'output':'Mics','nodes':[<input>,D(9)]}, {'name':'Mics','mute':true,'record':true}, {'name':'Master','nodes':[D(3)]}`,
		rigOptions{device: nodes.DeviceLatency{Input: 100, Output: 300}, loopback: true})
	r.do("record").run(5000)
	r.do("record").run(5000)
	for name, level := range map[string]float32{"A": 0.25, "B": 0.25, "Bus": 0.25, "Live": 0.25, "Master": 0.5, "Mics": 0.5} {
		take := r.take(name)
		if wantHits(t, take, map[int]float32{0: level}); len(take) != 5000 {
			t.Errorf("%s has %d frames", name, len(take))
		}
	}
}

func TestATakeKeepsItsPlaceThroughArmingAndLatencyChanges(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<click>,<dc>]}", rigOptions{})
	r.do("record").run(beat / 2)
	r.do("set A/record on").run(beat)
	r.do("add A latency", "set A/3/frames 4096").run(beat)
	r.do("remove A/3").run(3 * beat / 2)
	r.do("stop").run(beat)
	take := r.take("A")
	if got := Onsets(take, 0.5, 5000); len(take) != 4*beat || !slices.Equal(got, []int{beat, 2 * beat, 3 * beat}) {
		t.Errorf("%d frames, with clicks on %v", len(take), got)
	}
	for i := range 4 {
		wantSmooth(t, take[i*beat+2000:(i+1)*beat])
	}
}

func TestATakeIsValidWhileItGrows(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<sine>]}", rigOptions{})
	r.do("record").run(2 * rate)
	data, err := os.ReadFile(filepath.Join(r.dir, "takes", "001-Master.wav"))
	OK(t, err)
	// sox believes the header.
	snapshot := File(t, r.dir, "killed.wav", string(data))
	Run(t, "sox", snapshot, "-e", "float", filepath.Join(r.dir, "copy.wav"))
	if take := ReadAudio(t, filepath.Join(r.dir, "copy.wav"))[0]; len(take) < 2*rate-rate/4 || Difference(take, r.heard[:len(take)]) > 1e-6 {
		t.Errorf("a killed engine would leave %d frames", len(take))
	}
}

func TestALongTakeTurnsIntoRF64(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<sine>]}", rigOptions{})
	r.Mixer.Recorder.Limit = 100000
	r.do("record").run(rate)
	r.do("stop").run(128)
	path := filepath.Join(r.dir, "takes", "001-Master.wav")
	data, err := os.ReadFile(path)
	OK(t, err)
	if frames := strings.TrimSpace(Run(t, "sox", "--i", "-s", path)); string(data[:4]) != "RF64" || frames != "48000" || !slices.Equal(r.take("Master"), r.heard[:rate]) {
		t.Errorf("%q, in which sox finds %s frames", data[:4], frames)
	}
}

// smallDisk fails as a full one does, with part of the write done.
type smallDisk struct {
	recorder.File
	size int64
}

func (d smallDisk) WriteAt(b []byte, at int64) (int, error) {
	n, err := d.File.WriteAt(b[:min(int64(len(b)), max(0, d.size-at))], at)
	if n < len(b) {
		err = syscall.ENOSPC
	}
	return n, err
}

func TestAFullDiskLeavesAWholeTake(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<sine>]}", rigOptions{})
	create := r.Mixer.Recorder.Create
	r.Mixer.Recorder.Create = func(path string) (recorder.File, error) {
		file, err := create(path)
		return smallDisk{file, 100003}, err
	}
	r.do("record").run(rate)
	Refused(t, r.GatherTakes(r.Mixer.Recorder), "recording stopped", "001-Master.wav", "no space left")
	if take := r.take("Master"); len(take) < 12400 || !slices.Equal(take, r.heard[:len(take)]) || dsp.Peak(r.run(2000)) == 0 {
		t.Errorf("the take has %d frames", len(take))
	}
}

func TestChannelNamesBecomeSafeFileNames(t *testing.T) {
	r := newRig(t, "{'name':'../../up','record':true}, {'name':'a/b','record':true}, {'name':'A:B','record':true}, {'name':'"+
		strings.Repeat("é", 400)+"','record':true}", rigOptions{})
	File(t, r.dir, "takes/007-Master.wav", "an older take")
	r.do("record").run(1000)
	OK(t, r.Close())
	entries, err := os.ReadDir(filepath.Join(r.dir, "takes"))
	OK(t, err)
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	want := []string{"007-Master.wav", "008-A_B 2.wav", "008-Master.wav", "008-_.._up.wav", "008-a_b.wav", "008-" + strings.Repeat("é", 60) + ".wav"}
	if !slices.Equal(names, want) {
		t.Errorf("%q", names)
	}
}
