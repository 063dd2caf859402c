package linktest

import (
	"bytes"
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"tutti/internal/testkit"
)

// outsideVariable names, to a test that is run again, the namespace it has left.
const outsideVariable = "TUTTI_LINKTEST_OUTSIDE"

var isolated atomic.Bool

// Isolate runs the calling test again, in a process inside a new network
// namespace where only loopback is up. There it returns true. In the first
// process it passes on the result and returns false, and the test must return.
// Where no namespace can be made it skips the test, or in CI fails it. Call it
// first, or after t.Parallel: whatever comes before it runs twice.
func Isolate(t *testing.T) bool {
	t.Helper()
	if isolated.Load() {
		return true
	}
	here, err := os.Readlink("/proc/self/ns/net")
	if err != nil {
		testkit.Unavailable(t, "cannot create a network namespace: %v", err)
	}
	if outside := os.Getenv(outsideVariable); outside != "" {
		settle(t, outside != here)
		return true
	}
	rerun(t, here)
	return false
}

// settle makes sure that the namespace is a new one, and brings up loopback.
// Link names the interface of each socket, so it needs no route.
func settle(t *testing.T, moved bool) {
	t.Helper()
	interfaces, err := net.Interfaces()
	testkit.OK(t, err)
	for _, i := range interfaces {
		moved = moved && i.Flags&net.FlagUp == 0
	}
	if !moved {
		t.Fatalf("%s is set, but this is no new network namespace", outsideVariable)
	}
	if err := raiseLoopback(); err != nil {
		testkit.Unavailable(t, "cannot bring up loopback in a new network namespace: %v", err)
	}
	isolated.Store(true)
}

func raiseLoopback() error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer func() { _ = unix.Close(fd) }()
	request, err := unix.NewIfreq("lo")
	if err != nil {
		return err
	}
	request.SetUint16(unix.IFF_UP)
	return unix.IoctlIfreq(fd, unix.SIOCSIFFLAGS, request)
}

func rerun(t *testing.T, here string) {
	t.Helper()
	self, err := os.Executable()
	testkit.OK(t, err)
	// Pdeathsig is sent when the thread that started the process ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	var out bytes.Buffer
	var cmd *exec.Cmd
	// Root needs no more than the first. Anyone else is root in a user namespace.
	for _, attr := range []*syscall.SysProcAttr{{}, {
		Cloneflags:  syscall.CLONE_NEWUSER,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}} {
		attr.Cloneflags, attr.Pdeathsig = attr.Cloneflags|syscall.CLONE_NEWNET, syscall.SIGKILL
		cmd = exec.Command(self, arguments(t)...)
		// The race detector would otherwise idle for a second at the end of each test.
		cmd.Env = append(os.Environ(), outsideVariable+"="+here, cacheVariable+"="+cache,
			"GORACE=atexit_sleep_ms=0 "+os.Getenv("GORACE"))
		cmd.SysProcAttr = attr
		cmd.Stdout, cmd.Stderr = &out, &out
		cmd.WaitDelay = time.Second
		if err = cmd.Start(); err == nil {
			break
		}
	}
	if err != nil {
		testkit.Unavailable(t, "cannot create a network namespace: %v", err)
	}
	err = cmd.Wait()

	// The prefix keeps tools that read test output from counting the test twice.
	said := "| " + strings.ReplaceAll(strings.TrimSpace(out.String()), "\n", "\n| ")
	switch {
	case err == nil && strings.Contains(said, "--- PASS: "+t.Name()+" ("):
		t.Logf("in its network namespace:\n%s", said)
	case err == nil && strings.Contains(said, "--- SKIP: "+t.Name()+" ("):
		t.Skipf("in its network namespace:\n%s", said)
	default:
		t.Fatalf("did not pass in its network namespace (%v):\n%s", cmd.ProcessState, said)
	}
}

// arguments returns those that run just this test, as this process would.
func arguments(t *testing.T) []string {
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	args := []string{"-test.run=" + pattern, "-test.v", fmt.Sprint("-test.short=", testing.Short())}
	if deadline, ok := t.Deadline(); ok {
		// It ends first, so that its stack traces are the ones shown.
		args = append(args, fmt.Sprint("-test.timeout=", time.Until(deadline)*9/10))
	}
	if dir := flag.Lookup("test.gocoverdir"); dir != nil && dir.Value.String() != "" {
		args = append(args, "-test.gocoverdir="+dir.Value.String())
	}
	return args
}

func needIsolation(t testing.TB) {
	t.Helper()
	if !isolated.Load() {
		t.Fatal("a Link peer would reach the real network: call linktest.Isolate first")
	}
}

func ownNamespace() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
}
