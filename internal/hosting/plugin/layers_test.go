package plugin

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

// circleIn compiles C files, and returns some that use each other's symbols in a circle.
func circleIn(t *testing.T, sources []string) []string {
	t.Helper()
	definedIn, uses := map[string]string{}, map[string][]string{}
	object := filepath.Join(t.TempDir(), "file.o")
	for _, source := range sources {
		Run(t, "gcc", "-c", "-Wall", "-Werror", "-Inative", source, "-o", object)
		for line := range strings.Lines(Run(t, "nm", "--extern-only", "--portability", object)) {
			fields := strings.Fields(line)
			if fields[1] == "U" {
				uses[source] = append(uses[source], fields[0])
			} else {
				definedIn[fields[0]] = source
			}
		}
	}
	// Files that use none of the remaining ones are taken away, until only circles are left.
	left := slices.Clone(sources)
	for {
		lowest := slices.IndexFunc(left, func(source string) bool {
			return !slices.ContainsFunc(uses[source], func(symbol string) bool { return slices.Contains(left, definedIn[symbol]) })
		})
		if lowest < 0 {
			return left
		}
		left = slices.Delete(left, lowest, lowest+1)
	}
}

func TestNoCFilesCallEachOtherInACircle(t *testing.T) {
	sources, err := filepath.Glob("*/*.c")
	OK(t, err)
	// about.c needs a header that cgo makes, and calls only Go.
	skipped := []string{"about.c", "window_windows.c", "window_darwin.c", "loop_darwin.c"}
	sources = slices.DeleteFunc(sources, func(path string) bool { return slices.Contains(skipped, filepath.Base(path)) })
	if circle := circleIn(t, sources); len(circle) > 0 || len(sources) == 0 {
		t.Errorf("of %d files, these are in a circle or call into one: %v", len(sources), circle)
	}

	dir := t.TempDir()
	planted := []string{File(t, dir, "a.c", "void b(void); void a(void) { b(); }"), File(t, dir, "b.c", "void a(void); void b(void) { a(); }")}
	if circle := circleIn(t, planted); len(circle) != 2 {
		t.Errorf("a planted circle was seen as %v", circle)
	}
}
