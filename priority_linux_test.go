package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"tutti/engine/control"
	. "tutti/internal/testkit"
	"tutti/internal/testkit/desktop"
)

// isolatedSession has two channels, so that a worker is of use, and a node in a process of its own.
const isolatedSession = `{"version": 1, "channels": [{"name": "A", "nodes": [{"type": "limiter", "isolate": true}]}, {"name": "B"}]}`

func startAsOrdinaryUser(t *testing.T, home string, flags ...string) *Process {
	words := desktop.AsOrdinaryUser(slices.Concat([]string{self, "engine", "--threads", "2", File(t, home, "s.json", isolatedSession)}, flags)...)
	engine := Start(t, words[0], words[1:]...)
	statusIs(t, "it has loaded", func(s control.Status) bool { return !s.Loading })
	return engine
}

// remedies returns the doctor's, by the names of their checks.
func remedies(t *testing.T, flags ...string) map[string]string {
	found := map[string]string{}
	for _, check := range printed[[]control.Check](t, append([]string{"doctor", "--json"}, flags...)...) {
		found[check.Name] = check.Remedy
	}
	return found
}

// nodePriorities returns those of all the engine's children.
func nodePriorities(engine *Process) (priorities []int) {
	for _, child := range Children(engine.Process.Pid) {
		priorities = append(priorities, desktop.Priorities(child)...)
	}
	return priorities
}

func TestAnOrdinaryUsersWorkersAndNodesGetRealTime(t *testing.T) {
	desktop.NeedPrivilege(t)
	for _, way := range []string{"pipewire", "pulse", "pw-jack"} {
		t.Run(way, func(t *testing.T) {
			home := Home(t)
			desktop.Start(t).AddRealtimeKit()
			StartPipeWire(t, Laptop)
			if way == "pw-jack" {
				UsePipeWiresJack(t)
			}
			engine := startAsOrdinaryUser(t, home, "--block", "256", "--backend", strings.TrimPrefix(way, "pw-"))
			Eventually(t, "the device's thread and the worker have one priority, and the node is under it", func() bool {
				own, node := desktop.Priorities(engine.Process.Pid), nodePriorities(engine)
				return len(own) >= 2 && len(node) == 1 && node[0] < own[0]
			})
			if found := remedies(t); found["Real time"] != "" || !strings.Contains(found["Memory lock"], "memlock unlimited") {
				t.Errorf("%q", found)
			}
		})
	}
}

func TestWithNoRightsItPlaysAndTheDoctorSaysWhatToDo(t *testing.T) {
	desktop.NeedPrivilege(t)
	home := Home(t)
	StartPulse(t, 48000)
	engine := startAsOrdinaryUser(t, home, "--backend", "pulse")
	ctl(t, "play")
	statusIs(t, "it plays with no priority", func(s control.Status) bool { return s.Seconds > 0.2 && s.Device.Unhurried })
	if found := remedies(t); !strings.Contains(found["Real time"], "rtkit") || !strings.Contains(found["Back end"], "pipewire") {
		t.Errorf("%q", found)
	}
	if kb := desktop.LockedKB(engine.Process.Pid); kb != 0 {
		t.Errorf("%d kB are locked under a limit of 8 MB", kb)
	}
	// A flag has the doctor open the device itself, with its own rights.
	words := desktop.AsOrdinaryUser(self, "doctor", "--backend", "pulse")
	if said := Run(t, words[0], words[1:]...); !strings.Contains(said, "Install rtkit") {
		t.Errorf("it says:\n%s", said)
	}
	if found := remedies(t, "--backend", "pulse"); found["Real time"] != "" || found["Memory lock"] != "" {
		t.Errorf("%q", found)
	}
}

func TestAPrivilegedEngineLocksItsMemoryAndStaysUnderTheServer(t *testing.T) {
	desktop.NeedPrivilege(t)
	home := Home(t)
	StartPipeWire(t, Laptop)
	engine := Start(t, self, "engine", "--backend", "pulse", File(t, home, "s.json", isolatedSession))
	statusIs(t, "it has loaded", func(s control.Status) bool { return !s.Loading })
	const pipeWires = 88
	Eventually(t, "its threads are under PipeWire's", func() bool {
		own := desktop.Priorities(engine.Process.Pid)
		return len(own) > 0 && slices.Max(own) < pipeWires && len(nodePriorities(engine)) == 1
	})
	locked := func(pid int) bool { return float64(desktop.LockedKB(pid))/1024 > Own(t, pid) }
	if !locked(engine.Process.Pid) || !slices.ContainsFunc(Children(engine.Process.Pid), locked) {
		t.Error("the engine's memory or its node's is not locked")
	}
}

func TestTheDoctorSaysWhyThereIsNoDevice(t *testing.T) {
	Home(t)
	if _, err := os.Stat("/dev/snd"); err == nil {
		t.Skip("this machine has a sound card, which the doctor would open")
	}
	checks := printed[[]control.Check](t, "doctor", "--json", "--block", "128")
	if !strings.Contains(checks[0].Found, "jack: no server is running") || checks[0].Remedy == "" {
		t.Errorf("%q", checks)
	}
	for flags, want := range map[string]string{"--backend jack": "no server is running", "--block=-1": "out of range"} {
		_, err := tutti(strings.Fields("doctor " + flags)...)
		Refused(t, err, want)
	}
}
