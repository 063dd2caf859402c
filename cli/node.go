package cli

import (
	"errors"
	"net"

	"tutti/internal/child"
	"tutti/internal/guest"
	"tutti/internal/plugin"
	"tutti/internal/plugin/native"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

// The commands that Tutti gives its own children.

func asChild(run func(net.Conn) error) error {
	conn, err := child.Parent()
	if conn == nil {
		return errors.Join(errors.New("only Tutti itself starts this"), err)
	}
	return run(conn)
}

// nodeCommand is an isolated node: a built-in type, or a plugin's ID in a bundle.
type nodeCommand struct {
	ID     string `arg:""`
	Format native.Format
	Path   string
	Binary string
}

func (c nodeCommand) Run() error {
	return asChild(func(conn net.Conn) error {
		return guest.Child(conn, func(known nodes.Type) (*nodes.Type, error) {
			if c.Format == "" {
				return builtin.Catalog().Lookup(c.ID)
			}
			return plugin.Bind(known, native.Bundle{Format: c.Format, Path: c.Path, Binary: c.Binary}, c.ID), nil
		})
	})
}

type scanCommand struct{}

func (scanCommand) Run() error { return asChild(plugin.Answer) }
