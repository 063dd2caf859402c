//go:build linux

package desktop

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"github.com/godbus/dbus/v5"
	"golang.org/x/sys/unix"
)

// What RealtimeKit allows, unless it is set up otherwise.
const (
	MostPriority     = 20
	mostMicroseconds = 200000
)

// NeedPrivilege skips a test that has to grant priorities or raise limits, where the user may not. Unlike
// a tool, that cannot be installed, so it is no failure in CI.
func NeedPrivilege(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 || exec.Command("chrt", "--fifo", "1", "setpriv", "--bounding-set=-sys_nice", "true").Run() != nil {
		t.Skip("this needs root, with the right to real-time priority")
	}
}

// AsOrdinaryUser returns the words that run a command with no rtprio limit, a memlock limit of
// 8 MB at most, and no right to exceed them.
func AsOrdinaryUser(command ...string) []string {
	var limit unix.Rlimit
	_ = unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit)
	memlock := fmt.Sprint("--memlock=", min(limit.Max, 8<<20))
	const rights = "-sys_nice,-ipc_lock,-sys_resource"
	return append([]string{"prlimit", "--rtprio=0", memlock, "setpriv", "--bounding-set=" + rights, "--inh-caps=" + rights}, command...)
}

// AddRealtimeKit serves RealtimeKit, with its rules. It really promotes threads.
func (d *Desktop) AddRealtimeKit() {
	const name = "org.freedesktop.RealtimeKit1"
	d.servePriority(name, "/org/freedesktop/RealtimeKit1", name)
}

// AddRealtimePortal serves the same through the portal.
func (d *Desktop) AddRealtimePortal() {
	d.servePriority(portalName, portalPath, "org.freedesktop.portal.Realtime")
}

func (d *Desktop) servePriority(name string, path dbus.ObjectPath, face string) {
	properties := map[string]dbus.Variant{
		"MaxRealtimePriority": dbus.MakeVariant(int32(MostPriority)),
		"RTTimeUSecMax":       dbus.MakeVariant(int64(mostMicroseconds)),
		"MinNiceLevel":        dbus.MakeVariant(int32(0)),
	}
	get := func(asked, property string) (dbus.Variant, *dbus.Error) {
		if value, known := properties[property]; known && asked == face {
			return value, nil
		}
		return dbus.Variant{}, dbus.MakeFailedError(errors.New("no such property"))
	}
	d.serve(name, path, "org.freedesktop.DBus.Properties", methods{"Get": get})
	d.serve(name, path, face, methods{"MakeThreadRealtimeWithPID": promote})
}

func promote(process, thread uint64, priority uint32) *dbus.Error {
	var limit unix.Rlimit
	err := errors.Join(unix.Tgkill(int(process), int(thread), 0), unix.Prlimit(int(process), unix.RLIMIT_RTTIME, nil, &limit))
	if err == nil && (priority < 1 || priority > MostPriority || limit.Max > mostMicroseconds) {
		err = fmt.Errorf("priority %d with a time limit of %d is not allowed", priority, limit.Max)
	}
	if err == nil {
		err = unix.SchedSetAttr(int(thread), &unix.SchedAttr{Policy: unix.SCHED_RR, Priority: priority, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0)
	}
	if err != nil {
		return dbus.MakeFailedError(err)
	}
	return nil
}

// Priorities returns those of a process's real-time threads, lowest first.
func Priorities(process int) (priorities []int) {
	threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", process))
	for _, entry := range threads {
		thread, _ := strconv.Atoi(entry.Name())
		var priority int32
		_, _, _ = unix.Syscall(unix.SYS_SCHED_GETPARAM, uintptr(thread), uintptr(unsafe.Pointer(&priority)), 0)
		if priority != 0 {
			priorities = append(priorities, int(priority))
		}
	}
	slices.Sort(priorities)
	return priorities
}

// LockedKB returns how much of a process's address space is locked.
func LockedKB(process int) int {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", process))
	_, rest, _ := strings.Cut(string(status), "VmLck:")
	var kb int
	_, _ = fmt.Sscan(rest, &kb)
	return kb
}
