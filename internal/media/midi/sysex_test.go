package midi

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"tutti/nodes"
)

func TestAReaderJoinsPiecesAndDropsWhatIsBroken(t *testing.T) {
	for pieces, want := range map[string][]string{
		"\xF0\x01\xF7":                       {"F0:F001F7"},
		"\xF0\x01|\x02|\xF7":                 {"F0:F00102F7"},
		"\xF0\x01|\xF8|\x02\xF7":             {"F8:F8", "F0:F00102F7"},
		"\xF0\x01|\x90\x3C\x7F|\x02\xF7":     {"90:903C7F"},
		"\xF0\x01|\xF0\x02\xF7":              {"F0:F002F7"},
		"\x02\xF7|\xF7|\xF0\x01\x90\x02\xF7": nil,
		"\xF0\x7F\x7F\x06\x02\xF7":           {"F5:F07F7F0602F7"},
		"\xF0\x7F\x7F\x04\x01\x00\x40\xF7":   {"F0:F07F7F04010040F7"},

		"\xF0|" + strings.Repeat("\x01", nodes.LongestSysEx) + "|\x01\xF7|\xF0\xF7": {"FD:FD", "F0:F0F7"},
	} {
		var got []string
		reader, room := new(Reader), new(Room)
		for piece := range strings.SplitSeq(pieces, "|") {
			if e, ok := reader.Read([]byte(piece)); ok {
				got = append(got, fmt.Sprintf("%X:%X", e.Status, e.Bytes(room)))
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%.20X gives %q, want %q", pieces, got, want)
		}
	}
}

func TestAMessageThatAFloodOvertakesIsLostWholeAndNeverChanged(t *testing.T) {
	dump := func(fill byte) []byte {
		return slices.Concat([]byte{SysEx}, bytes.Repeat([]byte{fill}, 1022), []byte{EndSysEx})
	}
	room := new(Room)
	first, _ := NewSysEx(dump(1))
	for i := 1; i <= 1024; i++ {
		if !bytes.Equal(first.Bytes(room), dump(1)) {
			t.Fatalf("it was lost within %d KB", i)
		}
		if e, _ := NewSysEx(dump(2)); !bytes.Equal(e.Bytes(room), dump(2)) {
			t.Fatalf("message %d has changed", i)
		}
	}
	if first.Bytes(room) != nil {
		t.Error("it has been overwritten, and is still given out")
	}
}
