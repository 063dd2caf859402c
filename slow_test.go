package main

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"tutti/engine/control"
	. "tutti/internal/testkit"
)

// holdProbe has probe 1 wait at a step. It returns a function that waits until the probe is
// there, and one that lets it go on.
func holdProbe(t *testing.T, home, step string) (arrive, release func()) {
	held := File(t, home, "gates/"+step+"1", "") + ".held"
	arrive = func() {
		Eventually(t, "the plugin has begun to "+step, func() bool {
			_, err := os.Stat(held)
			return err == nil
		})
	}
	return arrive, func() { OK(t, os.Remove(held)) }
}

// beginCtl returns where the answer to a command will come.
func beginCtl(words ...string) <-chan error {
	answered := make(chan error, 1)
	go func() {
		_, err := tutti(append([]string{"ctl"}, words...)...)
		answered <- err
	}()
	return answered
}

func wantControl(t *testing.T) control.Status {
	t.Helper()
	for _, line := range []string{"play", "set X/mute true", "stop"} {
		ctl(t, line)
	}
	status := printed[control.Status](t, "ctl", "status")
	if status.Playing {
		t.Error("it has not stopped")
	}
	return status
}

func TestASlowPluginHoldsUpOnlyItsOwnCommand(t *testing.T) {
	forEachProbe(t, func(t *testing.T, home, node string) {
		t.Setenv("PROBE_GATES", filepath.Join(home, "gates"))
		startEngine(t, sessionWith(t, home, fmt.Sprintf("{'name':'A','nodes':[{%s}]},{'name':'X'}", node)))
		statusIs(t, "it has loaded", func(s control.Status) bool { return !s.Loading })
		for _, slow := range [][2]string{{"save", "save"}, {"create", "reload A/1"}} {
			arrive, release := holdProbe(t, home, slow[0])
			answered := beginCtl(slow[1])
			arrive()
			if status := wantControl(t); len(answered) > 0 || status.Loading != (slow[0] == "create") {
				t.Errorf("%s is answered too soon, or the status is wrong: %+v", slow[1], status)
			}
			release()
			OK(t, <-answered)
		}
	})
}

func TestAPluginThatHangsInsideTheEngineLeavesSaveAndQuit(t *testing.T) {
	home := Home(t)
	t.Setenv("PROBE_GATES", filepath.Join(home, "gates"))
	node := fmt.Sprintf("{'type':'%s','isolate':false}", buildProbe(t, home, "clap", 1, "FINE"))
	startEngine(t, sessionWith(t, home, "{'name':'A','nodes':["+node+"]},{'name':'X'}"))
	statusIs(t, "it has loaded", func(s control.Status) bool { return !s.Loading })
	ctl(t, "set A/1/mood hang")
	statusIs(t, "the plugin is named", warned(`channel "A", node 1: Probe 1 (clap:test.probe1) hung`))
	wantControl(t)
	ctl(t, "set A/1/mood fine")
	ctl(t, "save")
	ctl(t, "reload A/1")

	arrive, _ := holdProbe(t, home, "save")
	beginCtl("snapshot", filepath.Join(home, "copy.json"))
	arrive()
	wantControl(t)
	ctl(t, "quit")
}
