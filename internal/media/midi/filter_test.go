package midi

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"tutti/nodes"
)

func TestAnInletFollowsWhatItHasLetIn(t *testing.T) {
	filters := map[string]Filter{
		"all":    {High: 127},
		"down":   {High: 127, Transpose: -2},
		"second": {High: 127, Channel: 2},
		"closed": {High: 127, Closed: true},
	}
	for script, want := range map[string]string{
		// Two keys come to share a pitch.
		"all 903C7F down 903E7F 803C00 803E00": "903C7F 803C00 903C7F 803C00",
		// One key goes down twice.
		"down 903C7F 903C70 803C00 803C00":   "903A7F 903A70 803A00 803A00",
		"all 903C7F down 903C7F 803C00":      "903C7F 803C00 903A7F 803A00",
		"all 903C7F closed 903C7F 803C00":    "903C7F 803C00",
		"closed 903C7F B0017F all 803C00":    "B0017F",
		"second B0407F all 903C7F B04000":    "B0407F 903C7F B04000",
		"all B0427F second B04200 B0427F":    "B0427F B04200",
		"all E0007F second E00040 E0007F":    "E0007F E00040",
		"all 903C7F second C00500 803C00":    "903C7F 803C00",
		"all 903C7F second B07B00 B0017F":    "903C7F B07B00",
		"second 903C7F B0017F 913C7F 803C00": "913C7F",
	} {
		var inlet Inlet
		var filter Filter
		out := NewBuffer()
		for word := range strings.FieldsSeq(script) {
			if data, err := hex.DecodeString(word); err == nil {
				inlet.Pass(Event{MIDI: nodes.MIDI{Status: data[0], Data1: data[1], Data2: data[2]}}, filter, &out)
			} else {
				filter = filters[word]
			}
		}
		var got []string
		for _, e := range out {
			got = append(got, fmt.Sprintf("%02X%02X%02X", e.Status, e.Data1, e.Data2))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s gives %s, want %s", script, got, want)
		}
	}
}

func TestAnInletLeavesNothingHeldWhateverItsFilterDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var inlet Inlet
		var played, heard Held
		pass := func(m nodes.MIDI) bool {
			filter := Filter{random.IntN(3), 59 + random.IntN(3), 127, random.IntN(5) - 2, random.IntN(4) == 0}
			out := make(Buffer, 0, 256)
			inlet.Pass(Event{MIDI: m}, filter, &out)
			for _, e := range out {
				heard.Note(e.MIDI)
			}
			return true
		}
		for range 40 {
			channel, key := byte(random.IntN(2)), byte(60+random.IntN(4))
			m := []nodes.MIDI{
				{Status: nodes.NoteOn | channel, Data1: key, Data2: 100},
				{Status: nodes.NoteOff | channel, Data1: key},
				{Status: nodes.ControlChange | channel, Data1: nodes.Sustain, Data2: byte(127 * random.IntN(2))},
				{Status: nodes.PitchBend | channel, Data2: byte(64 + random.IntN(2))},
			}[random.IntN(4)]
			played.Note(m)
			pass(m)
		}
		played.Release(pass)
		if !heard.Empty() {
			t.Fatalf("it leaves %v", heard)
		}
	}
}
