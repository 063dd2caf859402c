// Package app is the life of a node app, with or without a window: it looks for a
// host, and plays alone while there is none.
package app

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"net"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"tutti/internal/hosting/child"
	"tutti/internal/hosting/nodeserver"
	"tutti/internal/hosting/wire"
	"tutti/internal/platform/identity"
	_ "tutti/internal/platform/runtimetuning" // for its effect
	"tutti/internal/platform/socket"
	"tutti/nodes"
)

// App is safe for any thread but the audio one.
type App struct {
	// Present, if set before Run, brings up the window.
	Present func() error
	// Launched means that a host has started the program, and will end it.
	Launched bool
	// Quit makes Run return.
	Quit func()

	ctx             context.Context
	kind            nodes.Type // the app's type, with a New that puts each node in a wrapper
	socket, backend string
	listen          bool
	link, hostSync  atomic.Bool

	mu      sync.Mutex
	host    *nodes.Host // nil while alone
	current *wrapper    // nil while no node is prepared
	// The last node's values and state, which the next node starts from. A node in a
	// host starts from them only if the last one played alone.
	values    nodes.Values
	state     []byte
	fromAlone bool
	// The number of Link peers and the phase in the bar, while the app plays alone.
	peers int
	phase float64
}

// New reads the command line.
func New(t *nodes.Type) *App {
	a := &App{kind: *t, values: t.Defaults(), Launched: os.Getenv(wire.Address) != ""}
	a.kind.Title = cmp.Or(t.Title, t.Name)
	a.kind.New = func() nodes.Node { return &wrapper{app: a, node: t.New()} }
	identity.Name = a.kind.Title
	flag.StringVar(&a.socket, "socket", "", "where the host listens, if not in the usual place")
	flag.StringVar(&a.backend, "backend", "", "the audio back end to play on alone: jack, pipewire, pulse, alsa, wasapi, coreaudio or null")
	flag.BoolVar(&a.listen, "listen", false, "alone, feed an effect from the device's inputs")
	link := flag.Bool("link", false, "use Ableton Link whenever there is no host to follow")
	hostSync := flag.Bool("host-sync", true, "follow the host's transport; if false, follow Link while hosted")
	flag.Parse()
	a.SetLink(*link)
	a.SetHostSync(*hostSync)
	signal.Ignore(syscall.SIGPIPE)
	a.ctx, a.Quit = signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	return a
}

// Title is the name to show.
func (a *App) Title() string { return a.kind.Title }

// Exit ends the program.
func (a *App) Exit(err error) {
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", a.kind.Name, err)
		os.Exit(1)
	}
	os.Exit(0)
}

// Run returns when the program should end.
func (a *App) Run() error {
	a.kind.Window = a.Present != nil
	go func() {
		for range time.Tick(pollEvery) {
			a.updateSyncSource()
		}
	}()
	if conn, err := child.Parent(); err != nil {
		return err
	} else if conn != nil {
		return a.serve(conn)
	}
	for a.ctx.Err() == nil {
		conn, err := socket.Dial(a.socket)
		if err != nil {
			conn, err = a.playAlone()
		}
		if conn != nil {
			err = a.serve(conn)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *App) serve(conn net.Conn) error {
	defer func() { _ = conn.Close() }()
	var command []string
	if self, err := os.Executable(); err == nil {
		command = append([]string{self}, os.Args[1:]...)
	}
	g, err := nodeserver.Join(conn, &a.kind, command)
	if err != nil {
		return fmt.Errorf("cannot join the host: %w", err)
	}
	if a.Launched {
		g.Orphaned = nodeserver.ExitSoon
	}
	a.locked(func() { a.host = &g.Host })
	defer a.locked(func() { a.host = nil })
	defer context.AfterFunc(a.ctx, g.Leave)()
	return g.Serve()
}

func (a *App) locked(do func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	do()
}
