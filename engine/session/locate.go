package session

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// How a path that a session names leads to a file on this computer.

// longestTail is how many of a path's last names are looked for beside a session.
const longestTail = 16

// Find returns the file that a session means by a path, given the folders that its paths may
// start from. If the path leads nowhere, the session may have come from another computer, and
// the path's longest tail that exists in one of the folders is taken. So D:\Song\audio\t.wav
// finds audio/t.wav. Failing that too, the result is where the file should have been.
func Find(path string, dirs ...string) (file string, found bool) {
	if path == "" {
		return "", false
	}
	expected := locate(dirs[0], path)
	if exists(expected) {
		return expected, true
	}
	for _, candidate := range append([]string{path}, tailsOf(path)...) {
		for _, dir := range dirs {
			if dir == "" {
				continue
			}
			if file := locate(dir, candidate); isFile(file) {
				return file, true
			}
		}
	}
	if rooted.MatchString(path) && !filepath.IsAbs(path) {
		return strings.ReplaceAll(path, `\`, "/"), false // It is another system's, and starts from no folder here.
	}
	return expected, false
}

// rooted matches a path that is absolute on some system.
var rooted = regexp.MustCompile(`^([A-Za-z]:)?[\\/]`)

// tailsOf returns the ends of a path of any system, from the longest down to the file's name.
func tailsOf(path string) (tails []string) {
	names := strings.FieldsFunc(path, func(r rune) bool { return r == '/' || r == '\\' })
	for i := max(0, len(names)-longestTail); i < len(names); i++ {
		if !slices.Contains(names[i:], "..") {
			tails = append(tails, strings.Join(names[i:], "/"))
		}
	}
	return tails
}

// locate turns a path into an absolute one, with either kind of slash and in any spelling.
func locate(dir, path string) string {
	if path == "" {
		return ""
	}
	from := func(path string) string {
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		return absolute(path)
	}
	if exists(from(path)) {
		return from(path)
	}
	return respelt(from(strings.ReplaceAll(path, `\`, "/")))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// respelt follows a path as Windows and macOS do: whatever the case of its names, and
// however their accents are encoded. A name that two files would fit stays as it is.
func respelt(path string) string {
	dir := filepath.Dir(path)
	name := norm.NFC.String(filepath.Base(path))
	if dir == path || exists(path) {
		return path
	}
	dir = respelt(dir)
	entries, _ := os.ReadDir(dir) // Whoever opens the file says what is wrong.
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return !strings.EqualFold(norm.NFC.String(e.Name()), name) })
	if len(entries) != 1 {
		return filepath.Join(dir, filepath.Base(path))
	}
	return filepath.Join(dir, entries[0].Name())
}

// find is [Find] for a path among the node's settings. One that the user has set since the
// session was read means just what it says.
func (n *Node) find(path string) string {
	if n.base == "" {
		return locate("", path)
	}
	file, _ := Find(path, n.base, n.otherBase)
	return file
}
