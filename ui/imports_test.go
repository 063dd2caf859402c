package ui

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

// areaOf returns the folder of ui/internal that holds a package, or "" if none does.
func areaOf(path string) string {
	rest, inside := strings.CutPrefix(path, "tutti/ui/internal/")
	if !inside {
		return ""
	}
	area, _, _ := strings.Cut(rest, "/")
	return area
}

// mayReach reports whether an area may depend on a package, however indirectly.
func mayReach(area, path string) bool {
	other := areaOf(path)
	if other == area {
		return true
	}
	if area == "model" {
		return other == "" && !strings.HasPrefix(path, "fyne.io/")
	}
	return other == "" || other == "model" || other == "kit"
}

func TestAViewKnowsTheModelAndNoOtherView(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./internal/...").Output()
	OK(t, err)
	var areas []string
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		area := areaOf(paths[0])
		areas = append(areas, area)
		for _, path := range paths[1:] {
			if !mayReach(area, path) {
				t.Errorf("%s reaches %s", paths[0], path)
			}
		}
	}
	if !slices.Contains(areas, "model") || !slices.Contains(areas, "rack") {
		t.Errorf("only %v were checked", areas)
	}
}
