package linktest

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"tutti/internal/testkit"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Peer is a program on Ableton's library. It ends with the test, and only the
// test's goroutine may use it.
type Peer struct {
	t       testing.TB
	process *os.Process
	in      io.Writer
	out     *bufio.Scanner
}

// Report is what a Peer says of one host time and one quantum.
type Report struct {
	Peers int
	Tempo nodes.Tempo
	// Beat is the peer's own count. Only Phase is shared with the session.
	Beat, Phase nodes.Beats
	Playing     bool
	PlayTime    latencycomp.HostTime // of the last start or stop
}

// StartPeer starts a peer with Link and start/stop sync off, after [Isolate]. If
// the compiler or the library is missing it skips the test, or in CI fails it.
func StartPeer(t testing.TB, tempo nodes.Tempo) *Peer {
	t.Helper()
	return start(t, tempo, nil)
}

// StartDistantPeer is StartPeer for another computer. The peer gets a namespace
// of its own, and the test's gains the interface "band", a virtual cable to it.
// A test can have one.
func StartDistantPeer(t testing.TB, tempo nodes.Tempo) *Peer {
	t.Helper()
	testkit.Need(t, "ip", "nsenter")
	p := start(t, tempo, ownNamespace())
	pid := strconv.Itoa(p.process.Pid)
	out, err := exec.Command("ip", "link", "add", "band", "type", "veth", "peer", "name", "far", "netns", pid).CombinedOutput()
	if err != nil {
		testkit.Unavailable(t, "cannot join two network namespaces: %v: %s", err, out)
	}
	testkit.Run(t, "ip", "address", "add", "192.0.2.1/24", "dev", "band")
	testkit.Run(t, "ip", "link", "set", "band", "up")
	testkit.Run(t, "nsenter", "-t", pid, "-n", "ip", "address", "add", "192.0.2.2/24", "dev", "far")
	testkit.Run(t, "nsenter", "-t", pid, "-n", "ip", "link", "set", "far", "up")
	return p
}

func start(t testing.TB, tempo nodes.Tempo, attr *syscall.SysProcAttr) *Peer {
	t.Helper()
	needIsolation(t)
	cmd := exec.Command(build(t), fmt.Sprint(tempo))
	cmd.SysProcAttr, cmd.Stderr = attr, os.Stderr
	in, err := cmd.StdinPipe()
	testkit.OK(t, err)
	out, err := cmd.StdoutPipe()
	testkit.OK(t, err)
	testkit.OK(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	p := &Peer{t, cmd.Process, in, bufio.NewScanner(out)}
	p.Enable(false) // The answer shows that it runs, so its start delays no later command.
	return p
}

// Enable turns Link on or off. Of two sessions that begin within half a second,
// either may win, so wait longer than that before the peer that is to yield.
func (p *Peer) Enable(on bool) { p.t.Helper(); p.tell("enable " + digit(on)) }

// SetStartStopSync turns start/stop sync on or off.
func (p *Peer) SetStartStopSync(on bool) { p.t.Helper(); p.tell("sync " + digit(on)) }

// SetTempo changes the tempo at a host time.
func (p *Peer) SetTempo(tempo nodes.Tempo, at latencycomp.HostTime) {
	p.t.Helper()
	p.tell(fmt.Sprintf("tempo %v %d", tempo, at))
}

// Play starts at a host time. Among peers, beat 0 waits for the quantum.
func (p *Peer) Play(at latencycomp.HostTime, quantum nodes.Beats) {
	p.t.Helper()
	p.tell(fmt.Sprintf("play %d %v", at, quantum))
}

// Stop stops at a host time.
func (p *Peer) Stop(at latencycomp.HostTime) { p.t.Helper(); p.tell(fmt.Sprintf("stop %d", at)) }

// Force puts a beat at a host time, and moves the whole session's phase with it.
func (p *Peer) Force(beat nodes.Beats, at latencycomp.HostTime, quantum nodes.Beats) {
	p.t.Helper()
	p.tell(fmt.Sprintf("force %v %d %v", beat, at, quantum))
}

// Report returns the peer's view of a host time.
func (p *Peer) Report(at latencycomp.HostTime, quantum nodes.Beats) (r Report) {
	p.t.Helper()
	answer := p.ask(fmt.Sprintf("report %d %v", at, quantum))
	if _, err := fmt.Sscan(answer, &r.Peers, &r.Tempo, &r.Beat, &r.Phase, &r.Playing, &r.PlayTime); err != nil {
		p.t.Fatalf("the Link peer reported %q: %v", answer, err)
	}
	return r
}

// Crash ends the peer with no goodbye.
func (p *Peer) Crash() { p.t.Helper(); testkit.OK(p.t, p.process.Kill()) }

func (p *Peer) tell(command string) {
	p.t.Helper()
	if answer := p.ask(command); answer != "ok" {
		p.t.Fatalf("the Link peer answered %q with %q", command, answer)
	}
}

func (p *Peer) ask(command string) string {
	p.t.Helper()
	hung := time.AfterFunc(30*time.Second, func() { _ = p.process.Kill() })
	defer hung.Stop()
	if _, err := fmt.Fprintln(p.in, command); err != nil || !p.out.Scan() {
		p.t.Fatalf("the Link peer did not answer %q", command)
	}
	return strings.TrimSpace(p.out.Text())
}

func digit(on bool) string {
	if on {
		return "1"
	}
	return "0"
}
