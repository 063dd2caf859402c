package patchbay

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gitlab.com/gomidi/midi/v2/drivers/rtmididrv/imported/rtmidi"

	. "tutti/internal/testkit"
)

func TestADeviceKeepsItsNameUnderAnotherNumber(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("these are ALSA's names")
	}
	var names []string
	for _, p := range plugsOf([]string{"Keys:Keys MIDI 1 20:0", "Keys:Keys MIDI 1 28:0", "Tutti:out 129:0", "", "FLUID Synth:input 128:0"}, false) {
		names = append(names, p.Name)
	}
	if !reflect.DeepEqual(names, []string{"Keys MIDI 1", "Keys MIDI 1 #2", "FLUID Synth:input"}) {
		t.Errorf("%q", names)
	}
}

// Closing an input reaches into gomidi by reflection. A machine with no MIDI cannot open
// an input to try that, so this reads the source that gomidi was compiled from.
func TestGomidiKeepsTheHandleWhereCloseLooksForIt(t *testing.T) {
	constructor := reflect.ValueOf(rtmidi.NewMIDIIn).Pointer()
	path, _ := runtime.FuncForPC(constructor).FileLine(constructor)
	// A build with -trimpath names the file from the module cache.
	if !filepath.IsAbs(path) {
		path = filepath.Join(strings.TrimSpace(Run(t, "go", "env", "GOMODCACHE")), path)
	}
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
	OK(t, err)

	var handleType, made string
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.TypeSpec:
			if s, ok := node.Type.(*ast.StructType); ok && node.Name.Name == "midiIn" {
				handleType = fieldType(s, handleField)
			}
		case *ast.FuncDecl:
			if node.Name.Name == "NewMIDIIn" {
				last := node.Body.List[len(node.Body.List)-1].(*ast.ReturnStmt)
				made = types.ExprString(last.Results[0])
			}
		}
		return true
	})
	if !strings.HasPrefix(made, "&midiIn{") || handleType != "C.RtMidiInPtr" {
		t.Errorf("NewMIDIIn returns %q, whose field %q is a %q: check nativeIn.Close against %s", made, handleField, handleType, path)
	}

	header, err := os.ReadFile(filepath.Join(filepath.Dir(path), "rtmidi_c.h"))
	OK(t, err)
	if !regexp.MustCompile(`void rtmidi_close_port ?\(RtMidiPtr \w+\);`).Match(header) {
		t.Error("rtmidi_close_port is no longer as rtmidi.go declares it")
	}
}

// fieldType returns a field's type as it is written, or "".
func fieldType(s *ast.StructType, name string) string {
	for _, field := range s.Fields.List {
		if slices.ContainsFunc(field.Names, func(n *ast.Ident) bool { return n.Name == name }) {
			return types.ExprString(field.Type)
		}
	}
	return ""
}
