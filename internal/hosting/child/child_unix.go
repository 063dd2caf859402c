//go:build unix

package child

import (
	"fmt"
	"net"
	"os"

	"tutti/internal/platform/socket"
)

const address = "fd:3"

func (c *Child) connect(count int) (err error) {
	defer func() {
		for _, theirs := range c.cmd.ExtraFiles {
			_ = theirs.Close()
		}
		if err != nil {
			c.hangUp()
		}
	}()
	for range count {
		ours, theirs, err := socket.Pair()
		if err != nil {
			return err
		}
		c.cmd.ExtraFiles = append(c.cmd.ExtraFiles, theirs)
		conn, err := adopt(ours)
		if err != nil {
			return err
		}
		c.Conns = append(c.Conns, conn)
	}
	return c.launch(address)
}

func dial(to string, number int) (net.Conn, error) {
	if to != address {
		return nil, fmt.Errorf("%q is not a host's address", to)
	}
	return adopt(os.NewFile(uintptr(3+number), "host"))
}

func adopt(f *os.File) (net.Conn, error) {
	defer func() { _ = f.Close() }()
	return net.FileConn(f)
}
