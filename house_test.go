package main

import (
	"cmp"
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"tutti/engine"
	. "tutti/internal/testkit"
)

// list returns what go list prints, line by line.
func list(t *testing.T, system string, args ...string) []string {
	cmd := exec.Command("go", append([]string{"list"}, args...)...)
	cmd.Env = append(os.Environ(), "GOOS="+system, "CGO_ENABLED=1")
	out, err := cmd.Output()
	OK(t, err)
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestImportsPointDown(t *testing.T) {
	// A package that fits the first pattern reaches none that fits the second, however
	// indirectly.
	rules := [][2]string{
		{`tutti/(engine|nodes|latencycomp|nodeapp$|nodeapp/internal)`, `fyne\.io|tutti/(ui|transportpanel|cli)`},
		{`tutti/engine`, `tutti/(nodes/builtin|internal/hosting/plugin($|/)|internal/hosting/nodehost)`},
		{`tutti/(ui|engine/control|engine/session)`, `tutti/engine($|/internal)`},
		{`tutti/engine/session`, `tutti/engine/control`},
		{`tutti/(transportpanel|nodes|internal)`, `tutti/(engine|ui|cli)`},
		{`tutti/latencycomp`, `tutti/(engine|nodes)`},
		{`tutti$`, `testing$|tutti/internal/testkit`},
	}
	for _, system := range []string{"linux", "windows", "darwin"} {
		packages := list(t, system, "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...")
		for _, rule := range rules {
			from, to, fitted := regexp.MustCompile("^"+rule[0]), regexp.MustCompile("^("+rule[1]+")"), false
			for _, line := range packages {
				if names := strings.Fields(line); from.MatchString(names[0]) {
					fitted = true
					if i := slices.IndexFunc(names[1:], to.MatchString); i >= 0 {
						t.Errorf("on %s, %s reaches %s", system, names[0], names[1+i])
					}
				}
			}
			if !fitted {
				t.Errorf("no package fits %s", rule[0])
			}
		}
	}
	if deps := strings.Join(list(t, "linux", "-tags", "headless", "-deps", "."), " "); strings.Contains(deps, "fyne.io") || strings.Contains(deps, "go-gl") {
		t.Error("the headless build has a window's packages")
	}
}

type importer func(path string) (*types.Package, error)

func (i importer) Import(path string) (*types.Package, error) { return i(path) }

// The compiler would want each system's C compiler. The type checker can take C on trust.
func TestTheGoCodeOfOtherSystemsTypeChecks(t *testing.T) {
	for _, system := range []string{"darwin", "windows"} {
		files, checked := token.NewFileSet(), map[string]*types.Package{"unsafe": types.Unsafe}
		packages := json.NewDecoder(strings.NewReader(strings.Join(list(t, system, "-deps", "-json", "./..."), "\n")))
		for packages.More() {
			var p struct {
				ImportPath, Dir   string
				GoFiles, CgoFiles []string
				ImportMap         map[string]string
			}
			OK(t, packages.Decode(&p))
			var trees []*ast.File
			for _, name := range append(p.GoFiles, p.CgoFiles...) {
				tree, err := parser.ParseFile(files, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
				OK(t, err)
				trees = append(trees, tree)
			}
			ours := strings.HasPrefix(p.ImportPath, "tutti")
			config := types.Config{
				FakeImportC: true, IgnoreFuncBodies: !ours,
				Importer: importer(func(path string) (*types.Package, error) { return checked[cmp.Or(p.ImportMap[path], path)], nil }),
				Error: func(err error) {
					if ours && !strings.Contains(err.Error(), "invalid type") { // That is one of C's.
						t.Errorf("on %s: %v", system, err)
					}
				},
			}
			if p.ImportPath != "unsafe" {
				checked[p.ImportPath], _ = config.Check(p.ImportPath, files, trees, nil)
			}
		}
	}
}

func read(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	OK(t, err)
	return string(data)
}

func TestTheManualHasEveryLicenceAndCommand(t *testing.T) {
	licences, commands := read(t, "docs/licences.md"), read(t, "docs/commands.md")
	for _, system := range []string{"linux", "windows"} {
		for _, module := range slices.Compact(list(t, system, "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}", ".")) {
			if !strings.Contains(licences, "`"+module+"`") {
				t.Errorf("docs/licences.md lacks %s", module)
			}
		}
	}
	for _, usage := range engine.Commands() {
		if verb := strings.Fields(usage)[0]; !regexp.MustCompile("`" + verb + "[` ]").MatchString(commands) {
			t.Errorf("docs/commands.md lacks %s", verb)
		}
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob("docs/*.md")
	for _, page := range append(pages, "README.md") {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`).FindAllStringSubmatch(read(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			_, err := os.Stat(target)
			text, _ := os.ReadFile(target) // A folder has none.
			if heading := regexp.MustCompile("(?im)^#+ " + strings.ReplaceAll(link[2], "-", "[ ,-]+") + "$"); err != nil || link[2] != "" && !heading.Match(text) {
				t.Errorf("%s: %s leads nowhere", page, link[0])
			}
		}
	}
}

func TestTheVersionIsTheManifests(t *testing.T) {
	out, err := tutti("--version")
	if OK(t, err); !strings.Contains(read(t, "FyneApp.toml"), `Version = "`+strings.TrimSpace(strings.TrimPrefix(out, "tutti "))+`"`) {
		t.Errorf("it prints %q", out)
	}
}
