package patchbay

import (
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gitlab.com/gomidi/midi/v2/drivers/rtmididrv/imported/rtmidi"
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

// Closing an input reaches into gomidi. A machine with no MIDI cannot try that,
// so this stands guard over the version that it was checked against.
func TestGomidiIsTheVersionThatCloseWasWrittenFor(t *testing.T) {
	file, _ := runtime.FuncForPC(reflect.ValueOf(rtmidi.NewMIDIIn).Pointer()).FileLine(reflect.ValueOf(rtmidi.NewMIDIIn).Pointer())
	if !strings.Contains(file, "@v2.3.24/") {
		t.Errorf("check nativeIn.Close against %s", file)
	}
}
