package control

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os/user"
	"strings"
	"time"

	"github.com/Microsoft/go-winio"
)

const pipes = `\\.\pipe\`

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

func dial(path string) (net.Conn, error) {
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

func listen(path string) (net.Listener, error) {
	pipe, sid, err := locate(path)
	if err != nil {
		return nil, err
	}
	listener, err := winio.ListenPipe(pipe, &winio.PipeConfig{SecurityDescriptor: "D:P(A;;GA;;;" + sid + ")"})
	if err != nil {
		return nil, fmt.Errorf("cannot open %s (is an engine already running?): %w", pipe, err)
	}
	return listener, nil
}
