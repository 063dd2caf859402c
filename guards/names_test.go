package guards

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

// module is the name that other programs import. apidiff finds no packages under another.
const module = "tutti"

// apidiff runs that tool on the module in a folder, and returns its report.
func apidiff(t *testing.T, dir string, args ...string) string {
	t.Helper()
	// The first run also prints what it downloads. The tool's path is the last line.
	said := strings.Split(strings.TrimSpace(Run(t, "go", "tool", "-C", "testdata/tools", "-n", "apidiff")), "\n")
	var stderr strings.Builder
	cmd := exec.Command(said[len(said)-1], append(args, module)...)
	cmd.Dir = dir
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("apidiff: %v\n%s", err, stderr.String())
	}
	return string(out)
}

func absolute(t *testing.T, path string) string {
	t.Helper()
	path, err := filepath.Abs(path)
	OK(t, err)
	return path
}

func freezeNames(t *testing.T, r release) {
	t.Setenv("GOFLAGS", "-trimpath") // Export data names each source file.
	apidiff(t, *sourceFlag, "-m", "-w", absolute(t, r.path("names.zip")))
}

// breaks lists the changes in a module that could stop a program written against a release
// from compiling.
func breaks(t *testing.T, r release, dir string) string {
	t.Helper()
	return apidiff(t, dir, "-m", "-incompatible", absolute(t, r.path("names.zip")))
}

func TestEveryExportedNameIsKept(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		if report := breaks(t, r, *sourceFlag); report != "" {
			t.Errorf("programs written against this release would not compile:\n%s", report)
		}
	})
}

func TestPlantedBreaksOfNamesAreCaught(t *testing.T) {
	dir := t.TempDir()
	File(t, dir, "go.mod", "module "+module+"\n")
	File(t, dir, "assets/assets.go", `package assets
		func Demo() string  { return "" } // It returned bytes.
		func Theme() string { return "" } // This one is as it was.
		func Added()        {}`)
	report := breaks(t, "testdata/releases/0.1.0", dir)
	for text, wanted := range map[string]bool{
		"Demo: changed": true, "Icon: removed": true, "package tutti/nodes: removed": true,
		"Theme": false, "Added": false, "internal": false,
	} {
		if strings.Contains(report, text) != wanted {
			t.Errorf("%q should be reported: %t\n%s", text, wanted, report)
		}
	}
}
