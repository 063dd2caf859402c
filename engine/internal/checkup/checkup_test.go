package checkup

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"tutti/engine/control"
	"tutti/internal/platform/memlock"
	"tutti/nodes"
)

func device(backend string, block int, trip nodes.Frames) control.Device {
	return control.Device{Backend: backend, Rate: 48000, DeviceRate: 48000, Block: block, Budget: control.Budget{Output: trip}}
}

func TestAdviceNamesWhatWouldHelpAndNothingElse(t *testing.T) {
	resampled := device("alsa", 128, 900)
	resampled.DeviceRate = 44100
	resampled.Budget.ResamplerOut = 64
	all := []string{"pipewire", "wasapi-exclusive", "a block of 128", "JACK server", "Turn on Live", "Nodes on", "44100 Hz", "Bluetooth"}
	for name, c := range map[string]struct {
		sound Sound
		want  []string
	}{
		"exactly 20 ms":     {Sound{Device: device("pulse", 128, 960)}, nil},
		"pulse":             {Sound{Device: device("pulse", 512, 3072)}, []string{"pipewire", "a block of 128"}},
		"pulse, small":      {Sound{Device: device("pulse", 128, 961)}, []string{"pipewire"}},
		"shared mode":       {Sound{Device: device("wasapi", 480, 1920)}, []string{"wasapi-exclusive", "a block of 128"}},
		"jackd":             {Sound{Device: device("jack", 1024, 3072)}, []string{"JACK server"}},
		"no live channel":   {Sound{Device: device("pipewire", 128, 384), Graph: 2048}, []string{"Turn on Live"}},
		"a slow live chain": {Sound{Device: device("pipewire", 128, 384), Graph: 2048, AnyLive: true}, []string{"Nodes on"}},
		"resampled":         {Sound{Device: resampled}, []string{"44100 Hz"}},
		"a slow card":       {Sound{Device: device("pipewire", 128, 9600)}, []string{"Bluetooth"}},
	} {
		advice := c.sound.Advice()
		for _, words := range all {
			if strings.Contains(advice, words) != slices.Contains(c.want, words) {
				t.Errorf("%s: wrong about %q in %q", name, words, advice)
			}
		}
	}
}

func withRemedies(checks []control.Check) (names []string) {
	for _, c := range checks {
		if c.Remedy != "" {
			names = append(names, c.Name)
		}
	}
	return names
}

func TestEachFaultHasItsRemedy(t *testing.T) {
	good := Checks(Sound{Device: device("pipewire", 128, 384)}, Machine{System: "linux", Memory: memlock.All, Governors: []string{"performance"}})
	if len(good) != 6 || withRemedies(good) != nil {
		t.Errorf("%q", good)
	}
	slow := device("pulse", 512, 3072)
	slow.Unhurried = true
	bad := Checks(Sound{Device: slow}, Machine{System: "linux", Memory: memlock.Refused, Governors: []string{"performance", "ondemand"}})
	if !slices.Equal(withRemedies(bad), []string{"Back end", "Block", "Round trip", "Real time", "Memory lock", "CPU governor"}) {
		t.Errorf("%q", bad)
	}
}

func TestARefusedMicrophoneIsExplainedWhereItMatters(t *testing.T) {
	for backend, want := range map[string][]string{"coreaudio": {"Microphone"}, "asio": nil} {
		checks := Checks(Sound{Device: device(backend, 128, 384)}, Machine{MicrophoneRemedy: "Allow it."})
		if !slices.Equal(withRemedies(checks), want) {
			t.Errorf("%s: %q", backend, checks)
		}
	}
}

func TestGovernorsAreReadFromEveryCore(t *testing.T) {
	cpufreq := fstest.MapFS{
		"policy0/scaling_governor":              {Data: []byte("powersave\n")},
		"policy0/energy_performance_preference": {Data: []byte("performance\n")},
		"policy1/scaling_governor":              {Data: []byte("performance\n")},
		"policy2/scaling_governor":              {Data: []byte("schedutil\n")},
		"policy3/affected_cpus":                 {},
	}
	if got := readGovernors(cpufreq); !slices.Equal(got, []string{"performance", "schedutil"}) {
		t.Errorf("%q", got)
	}
}
