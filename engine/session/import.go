package session

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"tutti/nodes"
)

// Import is the channels that an import adds. Whoever has read the files puts it together, on
// a goroutine that may wait for a disk. Its command then touches no file, and is one step of undo.
type Import struct {
	library  nodes.Library
	dir      string
	channels []importedChannel
	settings [][2]string
}

type importedChannel struct {
	name  string
	nodes []*Node
}

// ImportedNode is a node to make.
type ImportedNode struct {
	Type string
	// Preset, if the type has one of that name, is what Params start from.
	Preset string
	// Params are as they would be typed.
	Params map[string]string
}

// NewImport returns one that adds nothing yet. Relative paths start from dir.
func NewImport(library nodes.Library, dir string) *Import {
	return &Import{library: library, dir: dir}
}

// Locate returns the absolute path at which a session would find a file.
func (im *Import) Locate(path string) string { return locate(im.dir, path) }

// AddChannel appends a channel. If its name is taken by the time of the edit, it gets a number.
func (im *Import) AddChannel(name string, chain ...ImportedNode) error {
	c := importedChannel{name: name}
	if strings.TrimSpace(name) == "" {
		c.name = "File"
	}
	for _, wanted := range chain {
		n, err := im.newNode(wanted)
		if err != nil {
			return err
		}
		c.nodes = append(c.nodes, n)
	}
	im.channels = append(im.channels, c)
	return nil
}

func (im *Import) newNode(wanted ImportedNode) (*Node, error) {
	n := &Node{Type: wanted.Type}
	n.bind(im.library)
	if n.Missing != nil {
		return nil, n.Missing
	}
	params := map[string]string{}
	for _, preset := range n.Kind.Presets {
		if preset.Name == wanted.Preset {
			maps.Copy(params, preset.Values)
		}
	}
	maps.Copy(params, wanted.Params)
	for _, key := range slices.Sorted(maps.Keys(params)) {
		if err := n.setParam(key, params[key], im.dir); err != nil {
			return nil, err
		}
	}
	return n, nil
}

// Set has the import set one of the session's own keys, such as "tempo".
func (im *Import) Set(key, text string) { im.settings = append(im.settings, [2]string{key, text}) }

// Command returns the edit, for [Document.Apply]. It cannot be sent to another process.
func (im *Import) Command() Command { return Command{Verb: "import", prepared: im} }

// importFile applies a prepared import. A command that has only a path goes by the file's name.
func (e *edit) importFile() (err error) {
	im := e.cmd.prepared
	if im == nil {
		im, err = e.importByName(e.cmd.Arg(0))
		if err != nil {
			return err
		}
	}
	for _, setting := range im.settings {
		if err := e.fields().set(setting[0], setting[1]); err != nil {
			return err
		}
	}
	for _, imported := range im.channels {
		c, err := e.addChannel(e.FreeName(imported.name))
		if err != nil {
			return err
		}
		for _, n := range imported.nodes {
			own := *n
			own.ID = newID()
			c.Nodes = append(c.Nodes, &own)
		}
	}
	return nil
}

func (e *edit) importByName(path string) (*Import, error) {
	extension := filepath.Ext(path)
	file := map[string]string{"file": path}
	chain := []ImportedNode{{Type: "player", Params: file}}
	if slices.Contains([]string{".mid", ".midi", ".smf", ".rmi", ".kar"}, strings.ToLower(extension)) {
		chain = []ImportedNode{{Type: "midiplayer", Params: file}, {Type: "synth"}}
	}
	im := NewImport(e.library, e.dir)
	return im, im.AddChannel(strings.TrimSuffix(filepath.Base(path), extension), chain...)
}
