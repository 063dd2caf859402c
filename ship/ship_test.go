package ship

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tutti/assets"
	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

var dist = flag.String("dist", "", "the folder of the packages to try")

// packaged returns the package whose name fits a pattern, and gives the test a home.
func packaged(t *testing.T, pattern string) (path, home string) {
	if *dist == "" {
		t.Skip("make test-packages builds the packages, and runs this")
	}
	found, _ := filepath.Glob(filepath.Join(*dist, pattern))
	if len(found) != 1 {
		t.Fatalf("%s has %d files like %s", *dist, len(found), pattern)
	}
	path, err := filepath.Abs(found[0])
	OK(t, err)
	KeepGoCaches()
	return path, Home(t)
}

// installed is the words that run Tutti, with a home as the current folder.
type installed []string

func (i installed) with(args ...string) (program string, rest []string) {
	return i[0], slices.Concat(i[1:], args)
}

func (i installed) run(t *testing.T, args ...string) string {
	t.Helper()
	program, rest := i.with(args...)
	return Run(t, program, rest...)
}

func (i installed) start(t *testing.T, args ...string) *Process {
	program, rest := i.with(args...)
	return Start(t, program, rest...)
}

func (i installed) await(t *testing.T, what string, condition func(control.Status) bool) (status control.Status) {
	t.Helper()
	Eventually(t, what, func() bool {
		program, rest := i.with("ctl", "status")
		out, _ := exec.Command(program, rest...).Output()
		return json.Unmarshal(out, &status) == nil && condition(status)
	})
	return status
}

// renders checks the demo, inside the engine and with its limiter isolated, against
// what this machine's own build makes of it.
func (i installed) renders(t *testing.T, home string, isolating bool) {
	t.Helper()
	File(t, home, "demo.json", string(assets.Demo()))
	File(t, home, "apart.json", strings.Replace(string(assets.Demo()), `"limiter",`, `"limiter", "isolate": true,`, 1))
	Run(t, "go", "run", "tutti", "render", home+"/demo.json", "-o", home+"/want.wav", "--seconds", "2")
	t.Chdir(home)
	for _, name := range map[bool][]string{false: {"demo"}, true: {"demo", "apart"}}[isolating] {
		i.run(t, "render", name+".json", "-o", name+".wav", "--seconds", "2")
		if d := Difference(ReadAudio(t, name+".wav")[0], ReadAudio(t, "want.wav")[0]); d > 1e-4 {
			t.Errorf("%s differs by %g", name, d)
		}
	}
}

// plays records an engine that has an isolated node.
func (i installed) plays(t *testing.T) {
	t.Helper()
	engine := i.start(t, "engine", "--backend", "null", "--block", "1024", "apart.json")
	i.await(t, "it is up", func(control.Status) bool { return true })
	i.run(t, "ctl", "set", "Drums/gain_db", "-inf") // All that is left goes through the node.
	i.run(t, "ctl", "record")
	if s := i.await(t, "it has played", func(s control.Status) bool { return s.Seconds > 2 }); s.Latency != 384 {
		t.Errorf("%+v", s)
	}
	i.run(t, "ctl", "quit")
	if Eventually(t, "it has ended", engine.Ended); dsp.Peak(ReadAudio(t, "takes/001-Master.wav")[0]) < 0.1 {
		t.Error("its take is silent")
	}
}

// opens checks that the window comes up on an engine of its own, and takes a key.
func (i installed) opens(t *testing.T) {
	t.Helper()
	i.start(t, "--backend", "null", "demo.json")
	t.Cleanup(func() { i.run(t, "ctl", "quit") })
	var id []byte
	Eventually(t, "the window is up", func() bool {
		id, _ = exec.Command("xdotool", "search", "--onlyvisible", "--name", "demo - Tutti").Output()
		return len(id) > 0
	})
	Run(t, "xdotool", "windowfocus", "--sync", strings.TrimSpace(string(id)), "mousemove", "900", "500", "sleep", "1", "click", "1", "sleep", "1", "key", "space")
	i.await(t, "it plays", func(s control.Status) bool { return s.Playing })
}

// inside runs a program in a root that has only what the .deb depends on, and no checkout.
// JACK and lilv come with ffmpeg, and are taken out, since Tutti has to start without them.
func inside(t *testing.T, home, deb, program string, more ...string) installed {
	root := t.TempDir()
	Run(t, "../scripts/sysroot", append([]string{strings.TrimSpace(Run(t, "dpkg", "--print-architecture")), root, deb}, more...)...)
	for _, library := range []string{"libjack*", "liblilv*"} {
		Run(t, "find", root, "-name", library, "!", "-type", "d", "-delete")
	}
	const script = `root=$1 && shift && for dir in /proc /dev "$HOME"; do mkdir -p "$root$dir" && mount --rbind "$dir" "$root$dir"; done &&
		exec unshare --root="$root" --wd="$HOME" "$@"`
	return installed{"unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh", root, strings.Replace(program, "~", home, 1)}
}

func TestTheDeb(t *testing.T) {
	deb, home := packaged(t, "*.deb")
	StartDisplay(t)
	tutti := inside(t, home, deb, "/usr/bin/tutti")
	tutti.worksFromDeb(t, home, deb, tutti[len(tutti)-2])
	tutti.opens(t)
}

// This one borrows the machine's libraries, and so downloads nothing.
func TestTheDebInstallsAndIsRemoved(t *testing.T) {
	deb, home := packaged(t, "*.deb")
	root := t.TempDir()
	File(t, root, "var/lib/dpkg/status", "")
	dpkg := func(args ...string) {
		Run(t, "dpkg", append([]string{"--root", root, "--log", os.DevNull, "--force-depends,not-root,bad-path"}, args...)...)
	}
	for _, decoder := range []string{"libsndfile1", "libmpg123-0", "ffmpeg"} {
		if depends := Run(t, "dpkg-deb", "--field", deb, "Depends"); !strings.Contains(depends, decoder) {
			t.Errorf("%s is not among %s", decoder, depends)
		}
	}
	dpkg("--install", deb)
	installed{root + "/usr/bin/tutti"}.worksFromDeb(t, home, deb, root)
	dpkg("--purge", "tutti")
	if _, err := os.Stat(root + "/usr"); err == nil {
		t.Errorf("it has left:\n%s", Run(t, "find", root+"/usr"))
	}
}

// worksFromDeb tries what a .deb has put under a root, but for the window.
func (i installed) worksFromDeb(t *testing.T, home, deb, root string) {
	t.Helper()
	share := root + "/usr/share/"
	Run(t, "desktop-file-validate", share+"applications/tutti.desktop")
	for _, name := range []string{"icons/hicolor/scalable/apps/tutti.svg", "doc/tutti/THIRD-PARTY.txt"} {
		_, err := os.Stat(share + name)
		OK(t, err)
	}
	i.renders(t, home, true)
	if version := i.run(t, "--version"); version != "tutti "+Run(t, "dpkg-deb", "--field", deb, "Version") {
		t.Errorf("it is %q", version)
	}
	i.plays(t)
}

func TestGoInstallFromAClone(t *testing.T) {
	deb, home := packaged(t, "*.deb")
	checkout, err := filepath.Abs("..")
	OK(t, err)
	t.Setenv("GOBIN", home)
	Run(t, "git", "clone", "file://"+checkout, home+"/clone")
	Run(t, "go", "install", "-C", home+"/clone", ".")
	OK(t, os.RemoveAll(home+"/clone"))
	OK(t, os.Rename(home+"/tutti", home+"/installed")) // The settings' folder has that name here.
	tutti := inside(t, home, deb, "~/installed")
	tutti.renders(t, home, true)
	tutti.plays(t)
}

func TestTheTarball(t *testing.T) {
	tarball, home := packaged(t, "tutti-*[0-9]-linux-*.tar.gz")
	Run(t, "tar", "-xf", tarball, "-C", home, "--strip-components=1")
	installed{home + "/bin/tutti"}.renders(t, home, true)
}

func TestHeadlessOnArm64(t *testing.T) {
	tarball, home := packaged(t, "*headless*")
	Run(t, "tar", "-xf", tarball, "-C", home, "--strip-components=1")
	if needs := Run(t, "readelf", "-d", home+"/bin/tutti"); strings.Contains(needs, "libGL") || strings.Contains(needs, "libX") {
		t.Error(needs)
	}
	root, err := filepath.Abs("../bin/sysroot-arm64")
	OK(t, err)
	// An emulated program cannot start itself again, so no node is isolated.
	installed{"qemu-aarch64", "-L", root, home + "/bin/tutti"}.renders(t, home, false)
}
