package style

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

// sources parses the Go files of every system, but for tests, and returns them by folder.
func sources(t *testing.T, fset *token.FileSet) map[string][]*ast.File {
	folders := map[string][]*ast.File{}
	OK(t, filepath.WalkDir(".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name = filepath.ToSlash(name)
		if entry.IsDir() && (entry.Name() == "testdata" || slices.Contains([]string{".git", "bin", "dist"}, name)) {
			return filepath.SkipDir
		}
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(fset, name, nil, parser.SkipObjectResolution)
		folders[path.Dir(name)] = append(folders[path.Dir(name)], file)
		return err
	}))
	return folders
}

func TestTheSourceNeedsOneReading(t *testing.T) {
	t.Chdir("../..")
	fset := token.NewFileSet()
	folders := sources(t, fset)
	if folders["engine"] == nil {
		t.Fatal("the source was not found")
	}
	for _, folder := range slices.Sorted(maps.Keys(folders)) {
		for _, fault := range faults(fset, folders[folder]) {
			t.Error(fault)
		}
	}
}

func TestEachRuleCatchesItsFaultAndNothingElse(t *testing.T) {
	body := func(code string) string { return "func f() {\n" + code + "\n}" }
	methods := func(n int) (code string) {
		for i := range n {
			code += fmt.Sprintf("func (%sT[K]) m%d() {}\n", strings.Repeat("*", i%2), i)
		}
		return code
	}
	for code, want := range map[string]string{
		body("if p.server = open(); private {}"):       "hides",
		body("if a {} else if n, err = f(); n > 0 {}"): "hides",
		body("if b.open--; b.open == 0 {}"):            "hides",
		body("if n += 2; n > 9 {}"):                    "hides",
		body("if p.err = f(); p.err != nil {}"):        "hides",
		body("switch x = f(); x {}"):                   "hides",
		body("if n, err := f(); err != nil {}"):        "",
		body("if _, err = f(); err != nil {}"):         "",
		body("if _, ok = m[k]; ok {}"):                 "",
		body("a, b, c = 1, 2, 3"):                      "share a line",
		body("a, b, c := 1, 2, 3"):                     "share a line",
		body("var a, b, c = 1, 2, 3"):                  "share a line",
		body("a, b = 1, 2; c = 3"):                     "share a line",
		body("a, b = b, a"):                            "",
		body("before, after, found := cut()"):          "",
		methods(mostMethods):                           "",
		methods(mostMethods + 1):                       "T has 46 methods",
	} {
		fset := token.NewFileSet()
		file, err := parser.ParseFile(fset, "p.go", "package p\n"+code, 0)
		OK(t, err)
		got := strings.Join(faults(fset, []*ast.File{file}), "\n")
		if (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%s\ngives %q, want %q", code, got, want)
		}
	}
}
