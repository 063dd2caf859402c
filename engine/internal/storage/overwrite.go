package storage

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/platform/safefile"
	"tutti/internal/platform/textfile"
)

// What may be written over.

// forerunner is what a save finds in the place of its file.
type forerunner struct {
	session.Origin
	there     bool // it is not absent or empty
	isSession bool
}

func findForerunner(file string) (forerunner, error) {
	if err := safefile.CheckWritable(file); err != nil {
		return forerunner{}, err
	}
	if info, err := os.Stat(file); err != nil || info.Size() == 0 {
		return forerunner{}, nil //nolint:nilerr // There is nothing to lose, and the write says what else is wrong.
	}
	text, _, err := textfile.Read(file)
	if errors.Is(err, fs.ErrPermission) {
		return forerunner{}, err
	}
	// Any other error means that it is too large for a session, or is no text.
	return forerunner{Origin: session.OriginOf(file, text), there: true, isSession: isSession(text)}, nil
}

func isSession(text []byte) bool {
	var keys struct {
		Version  *float64
		Channels *[]struct{}
	}
	return json.Unmarshal(text, &keys) == nil && keys.Version != nil && keys.Channels != nil
}

// isOneOf reports whether the file is still as it was at one of those moments.
func (f forerunner) isOneOf(known ...session.Origin) bool {
	return slices.ContainsFunc(known, func(o session.Origin) bool { return o.Digest == f.Digest })
}

func sameFile(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	return a == b || first != nil && second != nil && os.SameFile(first, second)
}

func errChanged(path string) error {
	return fmt.Errorf(`%s %s: save under another name, or use "overwrite", which keeps that version as a backup`, path, control.ChangedElsewhere)
}

func errNoSession(path string) error {
	return fmt.Errorf("cannot write %s: that file is not a session, and would be lost; choose another name", path)
}

// The names that Tutti gives to the files of states and of takes.
var (
	stateName = regexp.MustCompile(`^[0-9a-f]{16}(\.|$)`)
	takeName  = regexp.MustCompile(`^\d{3,}-`)
)

// CheckExport refuses to let a render replace a file that could not be made again: any session,
// loop, state or take. It is for a file that exists.
func CheckExport(path string) error {
	file, _ := filepath.Abs(safefile.Follow(path))
	folder, name := filepath.Base(filepath.Dir(file)), filepath.Base(file)
	var what string
	switch {
	case strings.HasSuffix(folder, " data") && stateName.MatchString(name):
		what = "a loop or a state that a session has saved"
	case (folder == "takes" || strings.HasSuffix(folder, " takes")) && takeName.MatchString(name):
		what = "a take"
	case strings.EqualFold(filepath.Ext(name), ".json"):
		if found, _ := findForerunner(file); found.isSession {
			what = "a session"
		}
	}
	if what == "" {
		return nil
	}
	return fmt.Errorf("cannot write %s: that file is %s; choose another name", path, what)
}
