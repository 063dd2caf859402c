package pipewire

/*
#cgo LDFLAGS: -ldl
#include <stdlib.h>
#include "client.h"
*/
import "C"

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"runtime/cgo"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// answerLimit is how long the server gets to answer a request.
const answerLimit = 3 * time.Second

var (
	libraryLoaded = sync.OnceValue(func() bool { return C.tpw_load() != 0 })

	errNoServer = errors.New("no server is running")
	errNoAnswer = errors.New("the server does not answer")
)

// server is a connection to PipeWire, with a copy of its graph.
type server struct {
	handle *C.tpw_client
	self   cgo.Handle
	socket int // a second descriptor of the library's socket, to hang up with

	graph *graph
	// changed is called on the library's thread after each change to the graph, with the port
	// that has lost a link, if any.
	changed atomic.Pointer[func(unlinked *port)]

	syncMu   sync.Mutex // one request at a time waits for its answer
	answers  chan C.int
	gone     chan struct{}
	markGone func()
}

// socketPaths returns where PipeWire's own clients look for the server.
func socketPaths() (paths []string) {
	name := cmp.Or(os.Getenv("PIPEWIRE_REMOTE"), "pipewire-0")
	if filepath.IsAbs(name) {
		return []string{name}
	}
	if dir := cmp.Or(os.Getenv("PIPEWIRE_RUNTIME_DIR"), os.Getenv("XDG_RUNTIME_DIR")); dir != "" {
		paths = append(paths, filepath.Join(dir, name))
	}
	return append(paths, filepath.Join("/run/pipewire", name))
}

// dial connects a socket. The library could, but only after starting threads and a message bus,
// and with no server this is tried again and again.
func dial() (int, error) {
	for _, path := range socketPaths() {
		socket, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
		if err != nil {
			return 0, err
		}
		if unix.Connect(socket, &unix.SockaddrUnix{Name: path}) == nil {
			return socket, nil
		}
		_ = unix.Close(socket)
	}
	return 0, errNoServer
}

// connect returns once the graph and the default cards are known.
func connect() (*server, error) {
	socket, err := dial()
	if err != nil {
		return nil, err
	}
	s := &server{socket: socket, graph: newGraph(), answers: make(chan C.int, 16), gone: make(chan struct{})}
	s.markGone = sync.OnceFunc(func() { close(s.gone) })
	s.self = cgo.NewHandle(s)
	err = s.open()
	if err == nil {
		err = s.sync()
	}
	if err == nil {
		err = s.sync() // The defaults were asked for only when the graph showed where they are.
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *server) open() error {
	if !libraryLoaded() {
		return errors.New("libpipewire is not installed")
	}
	// The first is the configuration that gives the audio thread its priority. PipeWire 1.4
	// moved that into the second.
	for _, config := range []string{"client-rt.conf", "client.conf"} {
		socket, err := unix.FcntlInt(uintptr(s.socket), unix.F_DUPFD_CLOEXEC, 0)
		if err != nil {
			return err
		}
		context := properties{"config.name": config, "application.name": nodeName}
		withDict(context, func(dict *C.tpw_dict) { s.handle = C.tpw_open(C.int(socket), C.uintptr_t(s.self), dict) })
		if s.handle != nil {
			return nil
		}
	}
	return errors.New("libpipewire would not start")
}

// sync waits until the server has dealt with every request so far, and told of what came of it.
func (s *server) sync() error {
	s.syncMu.Lock()
	defer s.syncMu.Unlock()
	serial := C.tpw_sync(s.handle)
	limit := time.After(answerLimit)
	for {
		select {
		case answer := <-s.answers:
			if answer == serial {
				return nil
			}
		case <-s.gone:
			return errNoServer
		case <-limit:
			return errNoAnswer
		}
	}
}

// link asks for a link between two ports, and waits for the answer.
func (s *server) link(from, to objectID) {
	link := properties{
		"link.output.port": strconv.Itoa(int(from)),
		"link.input.port":  strconv.Itoa(int(to)),
		"object.linger":    "true", // It outlasts the request, and ends with either port.
	}
	var request unsafe.Pointer
	withDict(link, func(dict *C.tpw_dict) { request = C.tpw_link(s.handle, dict) })
	if request != nil {
		_ = s.sync() // The graph shows whether it was made.
		C.tpw_release(s.handle, request)
	}
}

func (s *server) unlink(link objectID) { C.tpw_destroy(s.handle, C.uint32_t(link)) }

func (s *server) lost() bool {
	select {
	case <-s.gone:
		return true
	default:
		return false
	}
}

// hangUp has the server drop all of Tutti's objects. It needs no lock and no other thread.
func (s *server) hangUp() {
	s.markGone()
	_ = unix.Shutdown(s.socket, unix.SHUT_RDWR)
}

func (s *server) close() {
	if s.handle != nil {
		C.tpw_close(s.handle)
	}
	_ = unix.Close(s.socket)
	s.self.Delete()
}

// withDict lends properties to C for the length of a call.
func withDict(from properties, use func(*C.tpw_dict)) {
	first := (*C.tpw_item)(C.calloc(C.size_t(len(from)), C.sizeof_tpw_item))
	items := unsafe.Slice(first, len(from))[:0]
	for key, value := range from {
		items = append(items, C.tpw_item{key: C.CString(key), value: C.CString(value)})
	}
	use(&C.tpw_dict{count: C.uint32_t(len(items)), items: first})
	for _, item := range items {
		C.free(unsafe.Pointer(item.key))
		C.free(unsafe.Pointer(item.value))
	}
	C.free(unsafe.Pointer(first))
}

func serverOf(owner C.uintptr_t) *server {
	s, _ := cgo.Handle(owner).Value().(*server)
	return s
}

func (s *server) tellChange(unlinked *port) {
	if changed := s.changed.Load(); changed != nil {
		(*changed)(unlinked)
	}
}

//export tuttiPipeWireDone
func tuttiPipeWireDone(owner C.uintptr_t, serial C.int) {
	select {
	case serverOf(owner).answers <- serial:
	default: // These are answers that came too late.
	}
}

//export tuttiPipeWireLost
func tuttiPipeWireLost(owner C.uintptr_t) { serverOf(owner).markGone() }

//export tuttiPipeWireAdded
func tuttiPipeWireAdded(owner C.uintptr_t, id C.uint32_t, kind *C.char, dict *C.tpw_dict) {
	facts := properties{}
	for _, item := range unsafe.Slice(dict.items, dict.count) {
		facts[C.GoString(item.key)] = C.GoString(item.value)
	}
	s := serverOf(owner)
	if s.graph.add(objectID(id), C.GoString(kind), facts) {
		s.tellChange(nil)
	}
}

//export tuttiPipeWireRemoved
func tuttiPipeWireRemoved(owner C.uintptr_t, id C.uint32_t) {
	s := serverOf(owner)
	if known, unlinked := s.graph.remove(objectID(id)); known {
		s.tellChange(unlinked)
	}
}

//export tuttiPipeWireDefault
func tuttiPipeWireDefault(owner C.uintptr_t, key, value *C.char) {
	serverOf(owner).graph.setDefault(C.GoString(key), C.GoString(value))
}
