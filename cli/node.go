package cli

import (
	"errors"
	"net"
	"runtime"
	"slices"

	"tutti/internal/hosting/child"
	"tutti/internal/hosting/nodeserver"
	"tutti/internal/hosting/plugin"
	"tutti/internal/hosting/plugin/native"
	"tutti/internal/hosting/plugin/scan"
	"tutti/internal/platform/memlock"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

// The commands that Tutti gives its own children.

func asChild(count int, run func([]net.Conn) error) error {
	conns, err := child.Parents(count)
	if conns == nil {
		return errors.Join(errors.New("only Tutti itself starts this"), err)
	}
	return run(conns)
}

// nodeCommand runs isolated nodes. Its words are the name of one built-in type, or else
// four for each plugin: its bundle's format, path and binary, and its ID.
type nodeCommand struct {
	Words []string `arg:"" sep:"none"`
}

func (c nodeCommand) Run() error {
	memlock.Lock()
	if runtime.GOOS == "darwin" {
		return native.Lend(c.serve)
	}
	return c.serve()
}

func (c nodeCommand) serve() error {
	each := slices.Collect(slices.Chunk(c.Words, 4))
	return asChild(len(each), func(conns []net.Conn) error {
		return nodeserver.Child(conns, func(i int, known nodes.Type) (*nodes.Type, error) {
			if w := each[i]; len(w) == 4 {
				return plugin.Bind(known, native.Bundle{Format: native.Format(w[0]), Path: w[1], Binary: w[2]}, w[3]), nil
			}
			return builtin.Catalog().Lookup(each[i][0])
		})
	})
}

type scanCommand struct{}

func (scanCommand) Run() error {
	return asChild(1, func(conns []net.Conn) error { return scan.Answer(conns[0]) })
}
