package session

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	. "tutti/internal/testkit"
	"tutti/nodes/builtin"
)

var catalog = builtin.Catalog()

func parse(channels string) (*Session, error) {
	return Parse([]byte(`{"version":1,"channels":[`+strings.ReplaceAll(channels, "'", `"`)+`]}`), "/songs", catalog)
}

func encode(t *testing.T, s *Session, dir string) string {
	t.Helper()
	data, err := s.Encode(dir)
	OK(t, err)
	return string(data)
}

func do(d *Document, line string) error {
	words, err := Words(line)
	if err != nil {
		return err
	}
	cmd, err := d.Session().Command(words[0], Edits()[words[0]], words[1:])
	if err != nil {
		return err
	}
	return d.Apply(cmd, func(*Session) error { return nil })
}

// The fixture uses every key of version 1. It must open in every release.
func TestVersion1OpensAndSavesWhole(t *testing.T) {
	want, err := os.ReadFile("testdata/version1.json")
	OK(t, err)
	d, err := Open("testdata/version1.json", catalog)
	OK(t, err)
	if got := encode(t, d.Session(), "testdata"); got != strings.NewReplacer("\r", "", `"version": 1`, `"version": 2`).Replace(string(want)) {
		t.Errorf("saved as:\n%s", got)
	}
}

func TestBadSessionsNameThePlaceAndTheCause(t *testing.T) {
	many := func(item string, n int) string {
		items := make([]string, n)
		for i := range items {
			items[i] = strings.ReplaceAll(item, "#", fmt.Sprint(i))
		}
		return strings.Join(items, ",")
	}
	node := func(body string) string { return "{'name':'A','nodes':[{'type':'eq'},{" + body + "}]}" }
	for channels, want := range map[string]string{
		"{'name':'A',\n  'pan' 1}":                 "line 2, column 9: not valid JSON",
		"{'name':'A','gain':1}":                    `channel "A": unknown key "gain"`,
		"{'name':'A','Pan':1}":                     `did you mean "pan"`,
		"{'name':'A','pan':1,'pan':0}":             `channel 1: the key "pan" appears twice`,
		"{'name':'A','pan':2}":                     `channel "A": pan: 2 is out of range (-1 to 1)`,
		"{'name':'A','gain_db':1e999}":             "out of range",
		"{'name':'A','mute':'yes'}":                `mute: expected true or false, not "yes"`,
		"{'name':'A','nodes':{}}":                  "nodes: expected a list",
		"{'name':'A','output':'Mastr'}":            `output: unknown channel "Mastr" (did you mean "Master"?)`,
		"{'name':'A','sends':[{}]}":                `channel "A", send 1: "to" is missing`,
		"{'name':'A','sends':[{'to':'A'}]}":        `feedback route: "A" → "A"`,
		"{'name':'A'},{'name':'A'}":                `channel 2: another channel is named "A"`,
		"{'name':'Master'},{'name':'Master'}":      `another channel is named "Master"`,
		"{'name':' '}":                             "needs a name",
		"{}":                                       `channel 1: "name" is missing`,
		"null":                                     "channel 1: expected an object",
		node(""):                                   `channel "A", node 2: "type" is missing`,
		node("'typ':'eq'"):                         `node 2: unknown key "typ" (did you mean "type"?)`,
		node("'type':'eq','latency':-1"):           "latency: -1 is out of range",
		node("'type':'eq','latency':1.5"):          "not a whole number",
		node("'type':'eq','sidechain':'A'"):        "eq takes no sidechain",
		node("'type':'eq','params':{'b1':1}"):      `node 2: unknown eq parameter "b1"`,
		node("'type':'eq','params':{'b1_q':0}"):    "node 2: b1_q: 0 is out of range",
		node("'type':'gate','sidechain':'Master'"): `feedback route: "A" → "Master" → "A"`,
		many("{'name':'#'}", 257):                  "limit of 256 channels",
		many("{}", 9999):                           "limit of 256 channels",

		"{'name':'A','nodes':[" + many("{'type':'eq'}", 33) + "]}": `channel "A": more than the limit of 32 nodes`,
	} {
		_, err := parse(channels)
		Refused(t, err, want)
	}
	_, err := parse(many("{'name':'#'}", 256) + ",{'name':'Master','nodes':[" + many("{'type':'eq'}", 32) + "]}")
	OK(t, err)

	dir := t.TempDir()
	for text, want := range map[string]string{
		"": "is empty", "[]": "expected an object", "{}": `"version" is missing`, `{"version":1}`: `"channels" is missing`,
		`{"version":3,"novelty":7}`: "version 3 is newer", `{"version":1,"channels":[]} x`: "line 1, column 29",
		`{"version":1,"channels":[],"mappings":[{"message":"cc 0 1","target":"play"}]}`:                    `mapping 1: message: "cc 0 1" is not a message`,
		`{"version":1,"channels":[],"mappings":[{"message":"cc 1 1","channel":"Master","target":"name"}]}`: `mapping 1: target: "name" is nothing`,
		`{"version":1,"channels":[],"scenes":[{"name":"A","channels":{"Master":{"pan":9}}}]}`:              `scene 1: channel "Master": pan: 9 is out of range`,
		`{"version":1,"channels":[],"scenes":[{"name":"A","channels":{"Bass":{"pan":0}}}]}`:                `unknown channel "Bass"`,
		`{"version":1,"tempo":0,"channels":[]}`:                                                            "tempo: 0 is out of range",
	} {
		_, err := Open(File(t, dir, "live.json", text), catalog)
		Refused(t, err, "live.json: ", want)
	}
	OK(t, os.Truncate(filepath.Join(dir, "live.json"), 64<<20+1))
	_, err = Open(filepath.Join(dir, "live.json"), catalog)
	Refused(t, err, "live.json", "limit of 64 MB")
}

func TestEveryEncodingOpens(t *testing.T) {
	for i, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		text, err := e.NewEncoder().String("{\"version\": 1,\r\n\"channels\": [{\"name\": \"Flûte\"}]}\r\n")
		OK(t, err)
		d, err := Open(File(t, t.TempDir(), "s.json", text), catalog)
		if err != nil || d.Session().Channels[0].Name != "Flûte" || (d.Doubt() != nil) != (e == charmap.Windows1252) {
			t.Errorf("encoding %d: %v", i, err)
		}
	}
}

func TestTargetsMayHoldSlashesAndSpaces(t *testing.T) {
	s, err := parse("{'name':'A','nodes':[{'type':'eq'},{'type':'utility'}]}, {'name':'A/2'}, {'name':'L/R mic','nodes':[{'type':'player'}]}")
	OK(t, err)
	d := NewDocument(s, "/songs/s.json", catalog)
	for _, line := range []string{
		"set A/2/gain_db -3", "set A/2/invert on", "set L/R mic/1/file my loops/it's.wav", `set "L/R mic/pan" -1`,
		"add L/R mic gate", "send L/R mic A/2", "set L/R mic/send1/gain_db -6dB", "remove A/1", "set metre 6/8",
	} {
		OK(t, do(d, line))
	}
	c := d.Session().Channels
	if c[1].GainDB != -3 || len(c[0].Nodes) != 1 || !c[0].Nodes[0].Values.On(1) || c[2].Pan != -1 || c[2].Nodes[1].Type != "gate" ||
		c[2].Sends[0] != (Send{c[2].Sends[0].ID, c[1].ID, -6, false}) || c[2].Nodes[0].Values[0].Text != absolute("/songs/my loops/it's.wav") {
		t.Error(encode(t, d.Session(), "/songs"))
	}
	for line, want := range map[string]string{
		"set B/pan 1": `unknown channel "B"`, "set A/9/bypass on": "has no node 9", "set A/pan": "usage: set TARGET VALUE",
		"set A/pan left": "not a number", "set A/pan NaN": "not a number", "add A revreb": `did you mean "reverb"`,
		"remove Master": "keeps its Master", "set A/name Master": "another channel", "move A/1 5": "not a place", `add "A eq`: "not closed",
	} {
		Refused(t, do(d, line), want)
	}
}

func TestUndoWalksEveryStateAndMergesAGesture(t *testing.T) {
	d := NewDocument(New(), "", catalog)
	states := []string{encode(t, d.Session(), "")}
	for _, line := range []string{
		"channel A", "channel B", "add A gate", "set A/1/sidechain B", "preset A/1 gentle", "copy A", "channel C", "set C/output B",
		"store One", "map B/pan cc 1 10", "map scene1/recall note 1 60", "set mapping1/max 0.5", "set C/midi_to B", "send C B", "move C 1", "remove B", "import /loops/Big beat.wav", "remove scene1", "tempo 90",
	} {
		OK(t, do(d, line))
		states = append(states, encode(t, d.Session(), ""))
		_, err := Parse([]byte(states[len(states)-1]), "", catalog)
		OK(t, err)
	}
	for _, text := range []string{"91", "92"} {
		OK(t, d.Apply(Command{Verb: "tempo", Args: []string{text}, Gesture: 5}, func(*Session) error { return nil }))
	}
	for i, want := range slices.Backward(states) {
		OK(t, d.Undo())
		if encode(t, d.Session(), "") != want || d.Unsaved() != (i > 0) {
			t.Fatalf("state %d is not back", i)
		}
	}
	OK(t, d.Redo())
	if d.Session().Channels[0].Name != "A" || len(slices.Compact(states)) != 20 {
		t.Error("redo failed, or an edit changed nothing")
	}
}

func TestSavingElsewhereKeepsFilesFound(t *testing.T) {
	dir := t.TempDir()
	d, err := Open(File(t, dir, "a/s.json", `{"version":1,"channels":[{"name":"A","nodes":[{"type":"player","params":{"file":"x.wav"}}]}]}`), catalog)
	OK(t, err)
	Refused(t, d.Save(filepath.Join(dir, "nowhere", "s.json"), nil), "cannot write", "nowhere")
	OK(t, d.Save(filepath.Join(dir, "s.json"), nil))
	if text, _ := os.ReadFile(d.Path()); !strings.Contains(string(text), `"a/x.wav"`) {
		t.Errorf("%s", text)
	}
}

func FuzzParse(f *testing.F) {
	seed, err := os.ReadFile("testdata/version1.json")
	OK(f, err)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := Parse(data, "/songs", catalog)
		if err != nil {
			return
		}
		saved := encode(t, s, "/songs")
		again, err := Parse([]byte(saved), "/songs", catalog)
		OK(t, err)
		if encode(t, again, "/songs") != saved {
			t.Error("it changes on its way through a file")
		}
	})
}

func TestWhatIsPastALimitIsRefusedInBoundedMemory(t *testing.T) {
	const size = 1 << 20
	channel := func(body string) string { return `"channels":[{"name":"A",` + body + `}]` }
	items := "[" + strings.Repeat("{},", size/3) + "{}]"
	for body, want := range map[string]string{
		`"channels":` + items: "256 channels", channel(`"nodes":` + items): "32 nodes", channel(`"sends":` + items): "256 sends",
		`"channels":[],"scenes":` + items: "128 scenes", `"channels":[],"mappings":` + items: "1024 mappings",
		`"channels":[{"name":"` + strings.Repeat("n", size) + `"}]`: "1024 bytes", channel(`"nodes":[{"type":"player","params":{"file":"` + strings.Repeat("a/", size/2) + `"}}]`): "4096 bytes",
		`"channels":` + strings.Repeat("[", size):                        "not valid JSON",
		channel(`"midi_in":[` + strings.Repeat(`"p",`, size/4) + `"p"]`): "512 KB",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Parse([]byte(`{"version":1,`+body+`}`), "/songs", catalog)
		runtime.ReadMemStats(&after)
		Refused(t, err, want)
		if after.TotalAlloc-before.TotalAlloc > 48*size || len(err.Error()) > 300 {
			t.Errorf("%s: %d MB allocated, for %.300v", want, (after.TotalAlloc-before.TotalAlloc)>>20, err)
		}
	}
}
