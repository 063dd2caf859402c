package main

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

// These tests run the whole program: the test binary, which is tutti when this
// variable is set, as it then is for the engines that a window starts.
const beTutti = "TUTTI_TEST_MAIN"

var self, _ = os.Executable()

func TestMain(m *testing.M) {
	if os.Getenv(beTutti) != "" && !strings.HasPrefix(append(os.Args, "")[1], "-test.") {
		main()
	}
	KeepGoCaches()
	_ = os.Setenv(beTutti, "1")
	m.Run()
}

var savedNotice = regexp.MustCompile("tutti: saved .*\n")

// tutti returns standard output, and standard error as the error if it fails.
func tutti(args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command(self, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if said := savedNotice.ReplaceAllString(stderr.String(), ""); err != nil || said != "" {
		err = errors.Join(errors.New(said), err)
	}
	return string(out), err
}

func printed[T any](t testing.TB, args ...string) (v T) {
	t.Helper()
	out, err := tutti(args...)
	OK(t, err)
	OK(t, json.Unmarshal([]byte(out), &v))
	return v
}

func ctl(t testing.TB, words ...string) {
	t.Helper()
	if len(words) > 1 {
		words = append(strings.Fields(words[0]), words[1:]...)
	}
	_, err := tutti(append([]string{"ctl"}, words...)...)
	OK(t, err)
}

// statusIs waits for an engine whose status meets a condition.
func statusIs(t testing.TB, what string, condition func(control.Status) bool) (status control.Status) {
	t.Helper()
	Eventually(t, what, func() bool {
		out, _ := tutti("ctl", "status")
		return json.Unmarshal([]byte(out), &status) == nil && condition(status)
	})
	return status
}

func TestTheOfflineCommands(t *testing.T) {
	out := filepath.Join(Home(t), "out.wav")
	t.Setenv("LANG", "C")
	_, err := tutti("render", "assets/demo.json", "-o", out, "--seconds", "1.5", "--rate", "44100", "--block", "64", "--threads", "1")
	if OK(t, err); len(ReadAudio(t, out)[0]) != 66150 || dsp.Peak(ReadAudio(t, out)[1]) < 0.2 {
		t.Error("the render is short or silent")
	}
	if l := printed[struct{ Total int }](t, "latency", "assets/demo.json", "--json"); l.Total != 384 {
		t.Errorf("a total of %d", l.Total)
	}
	if m := printed[struct{ Reported, Measured int }](t, "measure", "limiter", "lookahead_ms=10", "--json"); m.Reported != 480 || m.Measured != 480 {
		t.Errorf("%+v", m)
	}
	for command, want := range map[string]string{
		"latency assets/demo.json": "Drums → Crush → Master", "measure reverb": "no single delay", "devices": "no server is running",
		"nodes": "spectral", "nodes eq": "b4_type", "ctl --help": "set TARGET VALUE",
	} {
		if got, err := tutti(strings.Fields(command)...); err != nil || !strings.Contains(got, want) {
			t.Errorf("%s: %q, %v", command, got, err)
		}
	}
}

func TestErrorsGoToStandardErrorWithAFailingExit(t *testing.T) {
	bad := File(t, Home(t), "bad.json", `{"version": 1, "channels": [{"name": "A", "pan": 3}]}`)
	t.Setenv("DISPLAY", "")
	for command, want := range map[string]string{
		"": `"tutti engine" plays and "tutti render"`, bad: `bad.json: channel "A": pan`, "engine " + bad: `bad.json: channel "A": pan`,
		"render " + bad + " -o x.wav --seconds 1": `bad.json: channel "A": pan`, "render assets/demo.json": "--output", "ctl play": "no engine is running",
		"engine --backend asio": `no back end "asio"`, "engine --backend jack": "no server is running", "calibrate --backend null": "no loopback",
	} {
		out, err := tutti(strings.Fields(command)...)
		if Refused(t, err, want, "exit status"); out != "" {
			t.Errorf("%s printed %q", command, out)
		}
	}
}

func TestAKilledEngineLeavesItsTakeAndItsWork(t *testing.T) {
	home := Home(t)
	engine := Start(t, self, "engine", "--backend", "null")
	statusIs(t, "it is up", func(s control.Status) bool { return s.Rate == 48000 })
	ctl(t, "set", "Drums/gain_db", "-7")
	ctl(t, "tempo 88")
	ctl(t, "record")
	played := statusIs(t, "it has recorded", func(s control.Status) bool { return s.Seconds > 2 }).Seconds
	engine.End(syscall.SIGKILL)
	if take := ReadAudio(t, filepath.Join(home, "Tutti", "takes", "001-Master.wav"))[0]; float64(len(take))/48000 < played-1 || dsp.Peak(take) < 0.1 {
		t.Errorf("%d frames are left of %g s", len(take), played)
	}

	engine = Start(t, self, "engine", "--backend", "null")
	statusIs(t, "it offers the work", func(s control.Status) bool { return strings.Contains(strings.Join(s.Warnings, ""), "unsaved work") })
	ctl(t, "recover", "yes")
	statusIs(t, "the tempo is back", func(s control.Status) bool { return s.Tempo == 88 })
	ctl(t, "quit")
	if Eventually(t, "it has ended", engine.Ended); !engine.ProcessState.Success() {
		t.Error(engine.ProcessState)
	}
}
