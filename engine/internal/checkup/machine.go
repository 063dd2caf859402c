package checkup

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"slices"
	"strings"

	"tutti/engine/control"
	"tutti/internal/platform/memlock"
	"tutti/internal/platform/microphone"
)

// Machine is how the computer is set up.
type Machine struct {
	System string // as in runtime.GOOS
	Memory memlock.State
	// Governors names those that set the processor's speed, each once. It is empty in a virtual machine.
	Governors        []string
	MicrophoneRemedy string
}

// ThisMachine reads files, and so is not for the control goroutine.
func ThisMachine() Machine {
	return Machine{
		System:           runtime.GOOS,
		Memory:           memlock.Current(),
		Governors:        readGovernors(os.DirFS("/sys/devices/system/cpu/cpufreq")),
		MicrophoneRemedy: microphone.Remedy(),
	}
}

const fullSpeed = "performance"

func readGovernors(cpufreq fs.FS) (governors []string) {
	read := func(policy, name string) string {
		text, _ := fs.ReadFile(cpufreq, path.Join(policy, name)) // A core that is off has none.
		return strings.TrimSpace(string(text))
	}
	policies, _ := fs.Glob(cpufreq, "policy*")
	for _, policy := range policies {
		governor := read(policy, "scaling_governor")
		// A processor that governs itself is mostly under "powersave", and goes by this preference.
		if read(policy, "energy_performance_preference") == fullSpeed {
			governor = fullSpeed
		}
		if governor != "" && !slices.Contains(governors, governor) {
			governors = append(governors, governor)
		}
	}
	return governors
}

func (m Machine) governor() control.Check {
	c := control.Check{Name: "CPU governor", Found: strings.Join(m.Governors, " and ")}
	switch c.Found {
	case "":
		c.Found = "none, so the processor's speed is not set here"
	case fullSpeed:
	default:
		c.Found += ", so the processor slows down between blocks"
		c.Remedy = `Choose the desktop's Performance power mode, or run "sudo cpupower frequency-set -g performance".`
	}
	return c
}

func (m Machine) memory() control.Check {
	c := control.Check{Name: "Memory lock", Found: "the engine's memory is locked"}
	switch m.Memory {
	case memlock.Present:
		c.Found += ", within the user's limit"
	case memlock.Refused:
		c.Found = "the engine's memory is not locked, so swapping may cause dropouts"
		c.Remedy = `Put the line "@audio - memlock unlimited" in /etc/security/limits.d/audio.conf, join the audio group, and log in again.`
	}
	return c
}
