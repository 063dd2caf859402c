package midi

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

func chunk(kind, body string) string {
	return kind + string(binary.BigEndian.AppendUint32(nil, uint32(len(body)))) + body
}

const (
	header   = "MThd\x00\x00\x00\x06\x00\x01\x00\x02\x00\x60" // type 1, 96 ticks a beat
	tune     = "\x00\x90\x3C\x40\x60\x3C\x00\x60\x3E\x40"     // with running status
	endMark  = "\x00\xFF\x2F\x00"
	slowDown = "\x60\xFF\x51\x03\x0F\x42\x40" // to 60 BPM, on the second beat
	asPlayed = "0/0:90 1/0.5:80 2/1:90"
)

var files = map[string][2]string{
	"type 0":           {"MThd\x00\x00\x00\x06\x00\x00\x00\x01\x00\x60" + chunk("MTrk", tune+endMark), asPlayed},
	"a tempo track":    {header + chunk("MTrk", slowDown+endMark) + chunk("MTrk", tune+endMark), "0/0:90 1/0.5:80 2/1.5:90"},
	"no end markers":   {header + chunk("MTrk", tune) + chunk("MTrk", slowDown), "0/0:90 1/0.5:80 2/1.5:90"},
	"RMID":             {"RIFF\x00\x00\x00\x00RMIDdata\x00\x00\x00\x00" + header + chunk("MTrk", tune+endMark) + "LIST\x04\x00\x00\x00INFO", asPlayed},
	"unknown chunks":   {chunk("MThd", header[8:]+"xx") + chunk("XFIH", "MTrk") + chunk("MTrk", tune+endMark) + strings.Repeat("\x00", 999), asPlayed},
	"SMPTE":            {header[:12] + "\xE8\x08" + chunk("MTrk", slowDown) + chunk("MTrk", tune), "0:90 0.5:80 1:90"},
	"a tempo of 0":     {header + chunk("MTrk", "\x00\xFF\x51\x03\x00\x00\x00"+tune), asPlayed},
	"status over meta": {header + chunk("MTrk", tune[:4]+"\x00\xFF\x01\x02hi\x00\xF0\x02\x01\xF7"+tune[4:]), asPlayed},
	"cut short":        {(header + chunk("MTrk", tune+endMark))[:31], "0/0:90 1/0.5:80 damaged"},
	"a huge length":    {header + chunk("MTrk", tune+"\x00\xFF\x01\xFF\xFF\xFF\x7F"), asPlayed + " damaged"},
}

func TestFilesAsPeopleHaveThem(t *testing.T) {
	for name, f := range files {
		song, err := Decode([]byte(f[0]))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		var got []string
		for _, e := range song.Events {
			got = append(got, fmt.Sprintf("%.4g:%X", e.Seconds, e.Status))
			if song.Metrical {
				got[len(got)-1] = fmt.Sprint(e.Beat, "/", got[len(got)-1])
			}
		}
		if song.Warning != "" {
			got = append(got, "damaged")
		}
		if strings.Join(got, " ") != f[1] {
			t.Errorf("%s: %v, want %s", name, got, f[1])
		}
	}
}

func TestABrokenFileGetsAMessage(t *testing.T) {
	for content, cause := range map[string]string{
		"": "not a MIDI file", header: "no notes", header[:9] + "\x02" + header[10:]: "type 2",
		header[:12] + "\x00\x00": "division of 0", header + chunk("MTrk", "\x00\x3C\x40"): "damaged",
	} {
		_, err := ReadFile(File(t, t.TempDir(), "song.mid", content))
		Refused(t, err, "song.mid", cause)
	}
}

func FuzzDecode(f *testing.F) {
	for _, file := range files {
		f.Add([]byte(file[0]))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		song, err := Decode(data)
		for i := 1; err == nil && i < len(song.Events); i++ {
			if e := song.Events[i]; !(e.Seconds >= song.Events[i-1].Seconds && e.Seconds <= song.End.Seconds) || e.Data1|e.Data2 > 127 {
				t.Fatalf("event %d: %+v", i, e)
			}
		}
	})
}
