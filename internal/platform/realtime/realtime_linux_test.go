package realtime

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
	"unsafe"

	. "tutti/internal/testkit"
	"tutti/internal/testkit/desktop"
)

// Limits and signal handlers belong to a whole process, so each test starts this program again, in a role.
const roleVariable = "REALTIME_TEST_ROLE"

func TestMain(m *testing.M) {
	switch os.Getenv(roleVariable) {
	case "":
		m.Run()
	case "device":
		playDevice(Device{Servers: []string{os.Getenv("SERVER")}})
	case "hang":
		go hang()
		playDevice(Device{})
	}
}

// playDevice prints the leader's verdict, and plays on until the process is ended.
func playDevice(d Device) {
	leader := NewLeader(d)
	runtime.LockOSThread()
	for told := false; ; Sleep(time.Millisecond) {
		leader.Block(lookEvery)
		if leader.Decided() && !told {
			told = true
			fmt.Println("refused:", leader.Refused())
		}
	}
}

// hang never pauses while it has its priority, twice over.
func hang() {
	Claim()
	for range 2 {
		Adopt(5)
		for Current() == 0 {
			Sleep(time.Millisecond)
		}
		spin()
	}
	Adopt(0)
	fmt.Println("survived")
}

// spin has no place at which Go's runtime could pause it, like a loop in a plugin.
//
//go:nosplit
func spin() {
	for priority := Priority(1); priority != 0; {
		_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_GETPARAM, 0, uintptr(unsafe.Pointer(&priority)), 0)
	}
}

func startOrdinary(t *testing.T, role string) *Process {
	self, err := os.Executable()
	OK(t, err)
	t.Setenv(roleVariable, role)
	words := desktop.AsOrdinaryUser(self)
	return Start(t, words[0], words[1:]...)
}

func awaitWords(t *testing.T, p *Process, words string) {
	t.Helper()
	Eventually(t, "it says "+words, func() bool { return strings.Contains(p.Said(), words) || p.Ended() })
	if p.Ended() {
		t.Fatal(p.ProcessState)
	}
}

func newDesktop(t *testing.T) *desktop.Desktop {
	desktop.NeedPrivilege(t)
	Home(t)
	return desktop.Start(t)
}

func TestAnOrdinaryUserGetsPriorityFromTheDesktop(t *testing.T) {
	for name, add := range map[string]func(*desktop.Desktop){
		"rtkit": (*desktop.Desktop).AddRealtimeKit, "portal": (*desktop.Desktop).AddRealtimePortal,
	} {
		t.Run(name, func(t *testing.T) {
			add(newDesktop(t))
			p := startOrdinary(t, "device")
			awaitWords(t, p, "refused: false")
			if got := desktop.Priorities(p.Process.Pid); !slices.Equal(got, []int{desktop.MostPriority - 1}) {
				t.Errorf("priorities %v", got)
			}
		})
	}
}

func TestWithNobodyToAskTheRefusalIsKnown(t *testing.T) {
	newDesktop(t)
	awaitWords(t, startOrdinary(t, "device"), "refused: true")
}

func TestTheDevicesThreadStaysOneStepUnderItsServer(t *testing.T) {
	newDesktop(t)
	self, err := os.Executable()
	OK(t, err)
	name := fmt.Sprint("server", os.Getpid())
	server := t.TempDir() + "/" + name
	OK(t, os.Symlink("/bin/sleep", server))
	t.Setenv("SERVER", name)
	t.Setenv(roleVariable, "device")
	for servers, want := range map[string]int{"88": 87, "5": 4} {
		running := Start(t, "chrt", "--fifo", servers, server, "60")
		Eventually(t, "the server runs", func() bool { return priorityFor(Device{Servers: []string{name}}) != usualPriority })
		// miniaudio makes its thread with the highest priority that there is.
		p := Start(t, "chrt", "--fifo", "99", self)
		Eventually(t, "it has stepped down", func() bool { return slices.Contains(desktop.Priorities(p.Process.Pid), want) })
		p.End(syscall.SIGKILL)
		running.End(syscall.SIGKILL)
	}
}

func TestAThreadThatHangsLosesItsPriorityAndNotTheProcess(t *testing.T) {
	newDesktop(t).AddRealtimeKit()
	t.Setenv("GODEBUG", "asyncpreemptoff=1")
	p := startOrdinary(t, "hang")
	awaitWords(t, p, "survived")
	Eventually(t, "the device's thread alone has its priority again", func() bool {
		return slices.Equal(desktop.Priorities(p.Process.Pid), []int{desktop.MostPriority - 1})
	})
}

func TestALeaderAllocatesNothing(t *testing.T) {
	leader := &Leader{}
	if n := testing.AllocsPerRun(100, func() { leader.Block(lookEvery) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
