//go:build unix

package child

import (
	"fmt"
	"net"
	"os"

	"tutti/internal/local"
)

const address = "fd:3"

func (c *Child) connect() error {
	ours, theirs, err := local.Pair()
	if err != nil {
		return err
	}
	defer func() { _, _ = ours.Close(), theirs.Close() }()
	if c.Conn, err = net.FileConn(ours); err != nil {
		return err
	}
	c.cmd.ExtraFiles = []*os.File{theirs}
	if err = c.launch(address); err != nil {
		_ = c.Conn.Close()
	}
	return err
}

func dial(to string) (net.Conn, error) {
	if to != address {
		return nil, fmt.Errorf("%q is not a host's address", to)
	}
	f := os.NewFile(3, "host")
	defer func() { _ = f.Close() }()
	return net.FileConn(f)
}
