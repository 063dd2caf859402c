package guards

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	. "tutti/internal/testkit"
)

var (
	programFlag = flag.String("program", "", "the tutti to try, in place of a build of the source")
	sourceFlag  = flag.String("source", "..", "the checkout to try")
	freezeFlag  = flag.Bool("freeze", false, "have TestFreeze store the source as a release")
)

// program is the path of a tutti.
type program string

var tutti program

func TestMain(m *testing.M) {
	flag.Parse()
	KeepGoCaches()
	tutti = program(*programFlag)
	if tutti == "" {
		// The build stays in bin, where the next run finds that it need not be linked again.
		path, _ := filepath.Abs("../bin/guards/tutti")
		out, err := exec.Command("go", "build", "-C", *sourceFlag, "-tags", "headless", "-o", path, ".").CombinedOutput()
		if err != nil {
			fmt.Printf("cannot build tutti: %v\n%s", err, out)
			os.Exit(1)
		}
		tutti = program(path)
	}
	m.Run()
}

func (p program) run(t *testing.T, args ...string) string {
	t.Helper()
	return Run(t, string(p), args...)
}

// startEngine returns once the engine answers. It needs a [Home].
func (p program) startEngine(t *testing.T, args ...string) {
	t.Helper()
	Start(t, string(p), append([]string{"engine"}, args...)...)
	Eventually(t, "the engine is up", func() bool { return exec.Command(string(p), "ctl", "status").Run() == nil })
}

func socketIn(home string) string { return filepath.Join(home, "run", "tutti", "engine.sock") }

// release is the folder of what one release has left.
type release string

func (r release) path(name string) string { return filepath.Join(string(r), name) }

func forEachRelease(t *testing.T, test func(*testing.T, release)) {
	folders, _ := filepath.Glob("testdata/releases/*")
	if len(folders) == 0 {
		t.Fatal("no release is stored")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) { test(t, release(folder)) })
	}
}

// TestFreeze is run once for each release, by "make freeze".
func TestFreeze(t *testing.T) {
	if !*freezeFlag {
		t.Skip("make freeze runs this")
	}
	var manifest struct{ Details struct{ Version string } }
	_, err := toml.DecodeFile(filepath.Join(*sourceFlag, "FyneApp.toml"), &manifest)
	OK(t, err)
	r := release(filepath.Join("testdata", "releases", manifest.Details.Version))
	if err := os.Mkdir(string(r), 0o777); err != nil {
		t.Fatalf("a release is stored once, and never changed: %v", err)
	}
	for name, freeze := range map[string]func(*testing.T, release){
		"names": freezeNames, "commands": freezeCommands, "parameters": freezeParameters, "settings": freezeSettings,
		"templates": freezeTemplates, "session": freezeSession, "control": freezeControl,
	} {
		t.Run(name, func(t *testing.T) { freeze(t, r) })
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	OK(t, err)
	return string(data)
}

func decode[T any](t *testing.T, text string) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &v); err != nil {
		t.Fatalf("%v: %.300s", err, text)
	}
	return v
}

// storeLines writes a JSON list with one item on each line.
func storeLines[T any](t *testing.T, r release, name string, items []T) {
	t.Helper()
	var lines []string
	for _, item := range items {
		line, err := json.Marshal(item)
		OK(t, err)
		lines = append(lines, string(line))
	}
	File(t, string(r), name, "[\n"+strings.Join(lines, ",\n")+"\n]\n")
}
