package socket

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/user"
	"strings"
	"time"

	"github.com/Microsoft/go-winio"
	"golang.org/x/sys/windows"
)

const (
	pipes      = `\\.\pipe\`
	bufferSize = 64 << 10 // With no buffer, each write would wait for its reader.
)

// locate turns any path into the name of a pipe, and returns the user's SID.
func locate(path string) (pipe, sid string, err error) {
	me, err := user.Current()
	if err != nil {
		return "", "", err
	}
	if !strings.HasPrefix(path, pipes) {
		path = pipes + "tutti-" + me.Uid + strings.ReplaceAll(path, `\`, "/")
	}
	return path, me.Uid, nil
}

// Dial connects to a path; "" is the user's usual engine.
func Dial(path string) (net.Conn, error) {
	pipe, _, err := locate(path)
	if err != nil {
		return nil, err
	}
	conn, err := winio.DialPipe(pipe, new(2*time.Second))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w at %s", ErrGone, pipe)
	}
	return conn, err
}

// Listen opens a path; "" is the user's usual one.
func Listen(path string) (net.Listener, error) {
	pipe, sid, err := locate(path)
	if err != nil {
		return nil, err
	}
	listener, err := winio.ListenPipe(pipe, &winio.PipeConfig{SecurityDescriptor: "D:P(A;;GA;;;" + sid + ")", InputBufferSize: bufferSize, OutputBufferSize: bufferSize})
	if err != nil {
		return nil, fmt.Errorf("cannot open %s (is an engine already running?): %w", pipe, err)
	}
	// The listener holds the name with a pipe that it never reads. Windows lets nobody
	// connect to that one, but Wine gives it to the first who asks.
	if first, err := os.OpenFile(pipe, os.O_RDWR, 0); err == nil {
		_ = first.Close()
	}
	return listener, nil
}

// Peer returns the client of a pipe. Its permissions have kept other users out.
func Peer(conn net.Conn) (int, error) {
	pipe, ok := conn.(interface{ Fd() uintptr })
	if !ok {
		return 0, errStranger
	}
	var pid uint32
	err := windows.GetNamedPipeClientProcessId(windows.Handle(pipe.Fd()), &pid)
	return int(pid), err
}
