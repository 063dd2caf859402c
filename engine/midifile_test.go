package engine

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// songFile writes a MIDI file, at 480 ticks a beat, of events such as "960:90457F".
func songFile(t *testing.T, dir, events string) string {
	t.Helper()
	var track []byte
	last := 0
	for event := range strings.FieldsSeq(events) {
		tickText, message, _ := strings.Cut(event, ":")
		tick, err := strconv.Atoi(tickText)
		OK(t, err)
		data, err := hex.DecodeString(message)
		OK(t, err)
		track = append(track, byte((tick-last)>>7|0x80), byte((tick-last)&0x7F))
		track = append(track, data...)
		last = tick
	}
	header := binary.BigEndian.AppendUint32([]byte("MThd\x00\x00\x00\x06\x00\x00\x00\x01\x01\xE0MTrk"), uint32(len(track)))
	return File(t, dir, "song.mid", string(header)+string(track))
}

// songRig plays a file into an instrument, and out to a port.
func songRig(t *testing.T, instrument, events string) *rig {
	t.Helper()
	r := newRig(t, "{'name':'A','midi_out':'Module','nodes':[<midiplayer>,<"+instrument+">]}", rigOptions{block: 500})
	if instrument == "synth" {
		r.do("preset A/2 Sine")
	}
	return r.do("set A/1/file " + songFile(t, r.dir, events))
}

func (r *rig) wantSent(want string) {
	r.t.Helper()
	if messages, _ := r.sent(); fmt.Sprintf("%X", messages) != "["+want+"]" {
		r.t.Errorf("the port got %X, want [%s]", messages, want)
	}
}

func TestBendAndPedalAreChasedAfterAPause(t *testing.T) {
	for _, c := range []struct {
		events string
		hz     float64
	}{
		{"0:E07F7F 1920:90457F 3840:804500", 493.88},
		{"0:B0407F 1920:90457F 1930:804500 3840:B04000", 440},
		{"0:B06500 0:B06400 0:B0060C 0:E07F7F 1920:90457F 3840:804500", 880},
	} {
		r := songRig(t, "synth", c.events)
		r.do("play").run(rate)
		r.do("stop").run(rate / 2)
		r.do("play").run(2 * rate)
		if level := Level(r.run(rate/2), c.hz, rate); level < -12.2 {
			t.Errorf("%s: %g Hz is at %.1f dB", c.events, c.hz, level)
		}
	}
}

func TestAFileThatIsLoadedDuringPlayIsChasedFirst(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_out':'Module','nodes':[<midiplayer>]}", rigOptions{}).do("play")
	r.run(rate)
	r.do("set A/1/file " + songFile(t, r.dir, "0:C005 0:B00750 480:B00760 1920:90457F 2400:804500")).run(2 * rate)
	r.wantSent("C005 B00760 90457F 804500")
}

func TestAChaseKeepsBanksParametersAndResetsInTheirPlaces(t *testing.T) {
	for events, want := range map[string]string{
		"0:B00001 0:B02002 0:C005 10:B00003":                       "B02002 B00001 B02002 C005 B00003",
		"0:B06500 0:B06400 0:B0060C 9:B06301 9:B06208 9:B00650":    "B06500 B06400 B06500 B06400 B0060C B06301 B06208 B06301 B06208 B00650",
		"0:B00140 5:B07900 9:B00B20 9:D130 9:B07B00 9:B06000":      "B00140 B07900 B00B20 D130",
		"0:B00140 1:B00141 2:B00142 3:903C7F 4:A03C10 5000:B00143": "B00142",
	} {
		r := songRig(t, "tick", events+" 9000:FF2F00")
		r.send("F07F7F064406012000010000F7").do("play").run(500)
		r.wantSent(want)
	}
}

func TestARewoundOrLoopedFileSoundsAsItDidFirst(t *testing.T) {
	for _, change := range []string{"B0017F", "B00720", "B00B20", "E07F7F", "B0407F"} {
		events := "0:90457F 240:804500 960:" + change + " 1920:FF2F00"
		r := songRig(t, "synth", events).do("set A/1/loop on")
		r.run(1000)
		first := slices.Clone(r.do("play").run(2 * beat))
		r.run(2 * beat)
		looped := r.run(2 * beat)
		r.run(beat)
		rewound := r.do("rewind").run(2 * beat)
		if Difference(first, looped) != 0 || Difference(first, rewound) != 0 || dsp.Peak(first) < 0.2 {
			t.Errorf("after %s, a repeat differs by %g, and a rewind by %g", change, Difference(first, looped), Difference(first, rewound))
		}
	}
}

func TestAStopLiftsEveryPedalThatHoldsNotes(t *testing.T) {
	r := songRig(t, "tick", "0:903C7F 1:B0427F 1:B0407F 2:803C00 9000:FF2F00")
	r.do("play").run(1000)
	r.sent()
	r.do("stop").run(1000)
	r.wantSent("B04000 B04200")
}

func TestALoopHasItsMusicalLength(t *testing.T) {
	for _, c := range []struct {
		events, ownTempo string
		want             []nodes.Frames
	}{
		{"0:90407F 480:804000 1921:FF2F00", "off", []nodes.Frames{0, 4 * beat, 8 * beat}},
		{"0:90407F 1980:804000", "off", []nodes.Frames{0, 4 * beat, 8 * beat}},
		{"0:90407F 480:804000 1900:FF2F00", "off", []nodes.Frames{0, 4 * beat, 8 * beat}},
		{"0:90407F 2400:804000", "off", []nodes.Frames{0, 8 * beat}},
		{"0:90407F 480:804000 1920:90407F 1930:804000", "off", []nodes.Frames{0, 4 * beat, 8 * beat}},
		{"0:FF510307A508 0:90407F 480:804000 1921:FF2F00", "on", []nodes.Frames{0, 96192, 192384}}, // 501 ms a beat
	} {
		r := songRig(t, "tick", c.events).do("set A/1/loop on", "set A/1/own_tempo "+c.ownTempo, "play")
		r.run(9 * beat)
		var struck []nodes.Frames
		messages, frames := r.sent()
		for i, m := range messages {
			if (m[0] == nodes.NoteOn) != (i%2 == 0) {
				t.Errorf("%s: the notes overlap: %X", c.events, messages)
			} else if m[0] == nodes.NoteOn {
				struck = append(struck, frames[i])
			}
		}
		if !slices.Equal(struck, c.want) {
			t.Errorf("%s: notes on %v, want %v", c.events, struck, c.want)
		}
	}
}
