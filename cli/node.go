package cli

import (
	"errors"

	"tutti/internal/child"
	"tutti/internal/guest"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

// nodeCommand is the process of an isolated node.
type nodeCommand struct {
	Type string `arg:""`
}

func (c nodeCommand) Run() error {
	conn, err := child.Parent()
	if conn == nil {
		return errors.Join(errors.New("only an engine starts this"), err)
	}
	return guest.Child(conn, func() (*nodes.Type, error) { return builtin.Catalog().Lookup(c.Type) })
}
