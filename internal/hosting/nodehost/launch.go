package nodehost

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"tutti/internal/hosting/child"
	"tutti/internal/hosting/wire"
	"tutti/nodes"
)

// Isolated returns a node that runs in a child. The program starts that, given the
// words of each of its nodes in turn.
func Isolated(t *nodes.Type, executable []string, words ...string) nodes.Node {
	return newNode(t, command{executable, words, t})
}

// command is an origin that starts a program for each node.
type command struct {
	executable, words []string
	kind              *nodes.Type
}

func (c command) acquire(host nodes.Host) (*program, error) {
	programs, err := launch(slices.Concat(c.executable, c.words), host, c.kind)
	if err != nil {
		return nil, err
	}
	return programs[0], nil
}

func (command) release(p *program) {
	if p.group == nil || !p.group.leave(p) {
		p.end(time.Second)
	}
}

func (command) abandon() {}

// launch starts a program, and shakes hands with each of its nodes. A type that is not known is nil.
// To end one of them is to end all.
func launch(command []string, host nodes.Host, kinds ...*nodes.Type) ([]*program, error) {
	// Each wake-up of Go's own threads costs as much as a block, and there may be a
	// hundred children. A plugin has no use for Go's timers at all.
	var slack time.Duration
	switch known := kinds[0]; {
	case known == nil:
	case known.Format == "":
		slack = 20 * time.Millisecond
	default:
		slack = 250 * time.Millisecond
	}
	c, err := child.Start(command, len(kinds), slack)
	if err != nil {
		return nil, err
	}
	programs := make([]*program, len(kinds))
	end := func(grace time.Duration) string {
		how := c.End(grace)
		for _, p := range programs {
			<-p.gone
		}
		return how
	}
	for i, known := range kinds {
		programs[i], err = handshake(c.Conns[i], host, known)
		if err != nil {
			return nil, fmt.Errorf("it did not start: %w (%s)", err, c.End(100*time.Millisecond))
		}
		programs[i].end = end
		programs[i].launched = true
	}
	return programs, nil
}

// handshake reads a child's first line, and welcomes it.
func handshake(c net.Conn, host nodes.Host, known *nodes.Type) (*program, error) {
	conn := wire.HostEnd(c)
	_ = conn.SetDeadline(time.Now().Add(startLimit))
	if hello, err := conn.Receive(); err != nil {
		return nil, err
	} else if hello.Node < 1 {
		return nil, errors.New("it does not speak the node protocol")
	}
	return welcome(conn, host, known)
}
