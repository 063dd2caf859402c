package plugin

import (
	"maps"
	"os"
	"slices"
	"sync/atomic"

	"tutti/internal/hosting/plugin/native"
	"tutti/internal/platform/safefile"
	"tutti/nodes"
)

// files is the values of the parameters that take one. Only warning is for any thread but the
// main one.
type files struct {
	paths   map[int]string // what the plugin has, or has been sent, by the host's index
	problem atomic.Pointer[string]
}

func (f *files) warning() string {
	if text := f.problem.Load(); text != nil {
		return *text
	}
	return ""
}

// note looks for the file itself, since LV2 gives a plugin no way to say that it has found none.
func (f *files) note(param int, path string) {
	f.paths[param] = path
	var problem *string
	for _, path := range slices.Sorted(maps.Values(f.paths)) {
		if _, err := os.Stat(path); path != "" && err != nil {
			problem = new(safefile.Explain("read", path, err).Error())
		}
	}
	f.problem.Store(problem)
}

func (p *params) hasFiles() bool { return len(p.files.paths) > 0 }

// startFiles sends the session's files, unless the state has brought the same. Where the session
// names none, the state's stands.
func (p *params) startFiles(values nodes.Values, restored []native.FileValue) {
	p.files.paths = map[int]string{}
	for _, file := range restored {
		ours := p.ours[file.Param]
		if ours >= 0 && values[ours].Text == "" {
			p.hearFile(file)
		} else if ours >= 0 {
			p.files.note(ours, file.Path)
		}
	}
	for i, v := range values {
		if v.Text != "" {
			p.setFile(i, v.Text)
		}
	}
}

func (p *params) setFile(param int, path string) {
	if p.files.paths[param] == path {
		return
	}
	p.files.note(param, path)
	for side, unit := range p.units {
		if theirs := p.theirs[side][param]; theirs >= 0 {
			unit.SetFile(theirs, path)
		}
	}
}

// hearFile follows a file that the plugin has loaded. An empty path is what many report for a
// file that they could not read, and the session is not to lose its name for that. A file of
// the plugin's own lasts only as long as the instance, and is in its state.
func (p *params) hearFile(file native.FileValue) {
	ours := p.ours[file.Param]
	if ours < 0 || file.Path == "" || file.Path == p.files.paths[ours] || p.units[0].Folder.Owns(file.Path) {
		return
	}
	p.files.note(ours, file.Path)
	if p.causeOf(ours) == byEditor {
		p.desk.Set(ours, nodes.Value{Text: file.Path})
	} else {
		p.desk.Follow(ours, nodes.Value{Text: file.Path})
	}
}
