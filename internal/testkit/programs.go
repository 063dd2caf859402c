package testkit

import (
	"bytes"
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Need skips the test if a program is missing. In CI that is a failure.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			Unavailable(t, "%s is not installed", program)
		}
	}
}

// NeedFiles is the same for files.
func NeedFiles(t testing.TB, paths ...string) {
	t.Helper()
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil {
			Unavailable(t, "%s is not installed", path)
		}
	}
}

// Unavailable skips a test that this machine cannot run, and says why. In CI it fails the
// test, since a check that never runs there guards nothing.
func Unavailable(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// Run runs a program to its end, and returns what it printed.
func Run(t testing.TB, program string, args ...string) string {
	t.Helper()
	Need(t, program)
	out, err := exec.Command(program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, out)
	}
	return string(out)
}

// Process is a program that a test has started. It ends with the test.
type Process struct {
	*exec.Cmd
	ended chan struct{}
	mu    sync.Mutex
	text  bytes.Buffer
}

// Start starts a program.
func Start(t testing.TB, program string, args ...string) *Process {
	t.Helper()
	Need(t, program)
	p := &Process{Cmd: exec.Command(program, args...), ended: make(chan struct{})}
	p.Stdout, p.Stderr = p, p
	p.WaitDelay = time.Second
	OK(t, p.Start())
	go func() {
		_ = p.Wait()
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.End(syscall.SIGTERM)
		if t.Failed() {
			said := p.Said()
			t.Logf("%s said:\n%s", program, said[max(0, len(said)-3000):])
		}
	})
	return p
}

func (p *Process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.text.Write(b)
}

// Said returns all that the program has printed.
func (p *Process) Said() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.text.String()
}

// Ended reports whether the program has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// End signals the program and waits for it. One that stays is killed.
func (p *Process) End(signal syscall.Signal) {
	_ = p.Process.Signal(signal)
	select {
	case <-p.ended:
	case <-time.After(5 * time.Second):
		_ = p.Process.Kill()
		<-p.ended
	}
}

// Home gives the test a user of its own, with no settings, no plugins, and no audio server or
// desktop in reach, and returns that user's folder.
func Home(t testing.TB) string {
	t.Helper()
	home, err := os.MkdirTemp("", "tutti") //nolint:usetesting // A socket's path has to be short.
	OK(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(home) })
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME", "XDG_MUSIC_DIR"} {
		t.Setenv(name, home)
	}
	t.Setenv("XDG_RUNTIME_DIR", filepath.Join(home, "run"))
	OK(t, os.Mkdir(filepath.Join(home, "run"), 0o700))
	t.Setenv("PULSE_SERVER", "unix:"+filepath.Join(home, "pulse.sock"))
	t.Setenv("PIPEWIRE_REMOTE", filepath.Join(home, "run", "pipewire-0"))
	t.Setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:")
	t.Setenv("DBUS_SYSTEM_BUS_ADDRESS", "disabled:")
	t.Setenv("JACK_DEFAULT_SERVER", jackName())
	t.Setenv("JACK_NO_AUDIO_RESERVATION", "1")
	t.Setenv("TUTTI_MIDI", "off")
	t.Setenv("TUTTI_STANDARD_FOLDERS", "off")
	for _, name := range []string{"LV2_PATH", "CLAP_PATH", "VST3_PATH"} {
		t.Setenv(name, "")
	}
	t.Setenv("JACK_NO_START_SERVER", "1")
	return home
}

// libjack keeps the first name that it is given, so a process has just one.
var jackName = sync.OnceValue(func() string { return "tutti-test-" + rand.Text()[:8] })

// StartJack starts a JACK server with no hardware, after [Home]. It is synchronous,
// with a long time-out, so that a busy machine delays a cycle but drops none.
func StartJack(t testing.TB, rate, period int) *Process {
	t.Helper()
	return startJack(t, rate, period, "--sync", "--timeout", "2000")
}

// StartHurriedJack is [StartJack] in jackd's usual mode, in which it waits for no client.
func StartHurriedJack(t testing.TB, rate, period int) *Process {
	t.Helper()
	return startJack(t, rate, period)
}

func startJack(t testing.TB, rate, period int, flags ...string) *Process {
	t.Helper()
	flags = append(flags, "-n", jackName(), "-d", "dummy", "-r", strconv.Itoa(rate), "-p", strconv.Itoa(period))
	server := Start(t, "jackd", flags...)
	JackPort(t, "system:playback_2")
	return server
}

// JackPort waits for a port to be there.
func JackPort(t testing.TB, name string) {
	t.Helper()
	Eventually(t, "JACK has "+name, func() bool {
		out, _ := exec.Command("jack_lsp").Output()
		return strings.Contains(string(out), name+"\n")
	})
}

// StartPulse starts a PulseAudio server with one null sink, "stage", after [Home].
func StartPulse(t testing.TB, rate int) *Process {
	t.Helper()
	socket := strings.TrimPrefix(os.Getenv("PULSE_SERVER"), "unix:")
	server := Start(t, "pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm",
		"-L", "module-native-protocol-unix auth-anonymous=1 socket="+socket,
		"-L", "module-null-sink sink_name=stage norewinds=1 format=float32le rate="+strconv.Itoa(rate))
	Eventually(t, "PulseAudio has its sink", func() bool {
		out, _ := exec.Command("pactl", "list", "short", "sinks").Output()
		return strings.Contains(string(out), "stage")
	})
	return server
}

// StartDisplay starts an X server for the test's programs.
func StartDisplay(t testing.TB) {
	t.Helper()
	server := Start(t, "Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset")
	Eventually(t, "Xvfb names its display", func() bool {
		for line := range strings.Lines(server.Said()) {
			if number, err := strconv.Atoi(strings.TrimSpace(line)); err == nil {
				t.Setenv("DISPLAY", ":"+strconv.Itoa(number))
				return true
			}
		}
		return false
	})
}

// Resident returns a process's resident memory in MB, on Linux. Shared memory is
// left out: JACK's is 105 MB in every client, and is the server's.
func Resident(t testing.TB, pid int) float64 { return Own(t, pid) + memory(t, pid, "RssFile:") }

// Own is the same without the pages of programs and libraries, which processes share.
func Own(t testing.TB, pid int) float64 { return memory(t, pid, "RssAnon:") }

func memory(t testing.TB, pid int, kind string) (mb float64) {
	t.Helper()
	status, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/status")
	OK(t, err)
	for line := range strings.Lines(string(status)) {
		if f := strings.Fields(line); f[0] == kind {
			kb, _ := strconv.ParseFloat(f[1], 64)
			mb += kb / 1024
		}
	}
	return mb
}

// Children returns the processes whose parent this is, zombies too, on Linux.
func Children(pid int) (children []int) {
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range stats {
		stat, _ := os.ReadFile(path) // One that has just ended is nobody's.
		if fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:])); len(fields) > 1 && fields[1] == strconv.Itoa(pid) {
			child, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			children = append(children, child)
		}
	}
	return children
}

// Running reports whether a process is there and is no zombie, on Linux.
func Running(pid int) bool {
	stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	return err == nil && !bytes.Contains(stat, []byte(") Z "))
}

// KeepGoCaches lets a test build programs after [Home] has moved the user's folders.
func KeepGoCaches() {
	for _, name := range []string{"GOCACHE", "GOMODCACHE", "GOPATH", "GOENV"} {
		if out, err := exec.Command("go", "env", name).Output(); err == nil {
			_ = os.Setenv(name, strings.TrimSpace(string(out)))
		}
	}
}
