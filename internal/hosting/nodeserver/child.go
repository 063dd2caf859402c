package nodeserver

import (
	"errors"
	"net"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/wire"
	"tutti/nodes"
)

// Child is the whole life of an isolated process, which has a node on each connection.
// Its load gets a connection's number, and the type as the host knows it.
func Child(conns []net.Conn, load func(int, nodes.Type) (*nodes.Type, error)) error {
	// A thread that sleeps or is in C keeps its turn until Go's monitor notices, which is
	// slow in a child. So each node's audio thread and main thread need their own, as does the rest.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), 2*len(conns)+1))
	var serving sync.WaitGroup
	var orphans atomic.Int32
	all, errs := make(siblings, len(conns)), make([]error, len(conns))
	for i, conn := range conns {
		serving.Go(func() {
			srv, err := handshake(conn)
			if err == nil {
				srv.siblings, srv.number = all, i
				srv.Orphaned = func() {
					if int(orphans.Add(1)) == len(conns) {
						ExitSoon()
					}
				}
				err = srv.serveLoaded(load)
			}
			errs[i] = err
		})
	}
	serving.Wait()
	return errors.Join(errs...)
}

func (srv *Server) serveLoaded(load func(int, nodes.Type) (*nodes.Type, error)) (err error) {
	if srv.kind == nil {
		return errors.New("the host has named no type")
	}
	srv.kind, err = load(srv.number, *srv.kind)
	if err != nil {
		return errors.Join(err, srv.conn.Send(wire.Message{Op: wire.Describe, Error: err.Error()}))
	}
	if err := srv.conn.Send(wire.Message{Op: wire.Describe, Features: wire.Features(), Type: &nodes.Type{Name: srv.kind.Name}}); err != nil {
		return err
	}
	return srv.Serve()
}

// ExitSoon ends the process, should its node not let it end in good order.
func ExitSoon() { time.AfterFunc(time.Second, func() { os.Exit(1) }) }
