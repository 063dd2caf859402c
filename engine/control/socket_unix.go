//go:build unix

package control

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"
)

// locate returns the usual socket for "". Its folder may be in a place that
// others can write to, so it is checked to be this user's alone.
func locate(path string) (string, error) {
	if path != "" {
		return path, nil
	}
	dir := filepath.Join(os.TempDir(), fmt.Sprintf("tutti-%d", os.Getuid()))
	if runtime := os.Getenv("XDG_RUNTIME_DIR"); runtime != "" {
		dir = filepath.Join(runtime, "tutti")
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	var info syscall.Stat_t
	if err := syscall.Lstat(dir, &info); err != nil || int(info.Uid) != os.Getuid() || info.Mode&0o077 != 0 {
		return "", fmt.Errorf("%s is not private to this user: remove it, or use --socket", dir)
	}
	return filepath.Join(dir, "engine.sock"), nil
}

func dial(path string) (net.Conn, error) {
	path, err := locate(path)
	if err != nil {
		return nil, err
	}
	conn, err := net.Dial("unix", path)
	if errors.Is(err, syscall.ENOENT) || errors.Is(err, syscall.ECONNREFUSED) {
		return nil, fmt.Errorf("%w at %s", ErrGone, path)
	}
	return conn, err
}

func listen(path string) (net.Listener, error) {
	path, err := locate(path)
	if err != nil {
		return nil, err
	}
	if longest := len(syscall.RawSockaddrUnix{}.Path) - 1; len(path) > longest {
		return nil, fmt.Errorf("the socket's path is longer than this system's limit of %d bytes: %s", longest, path)
	}
	if path[0] == '@' { // That would be an abstract socket, which has no permissions.
		path = "./" + path
	}
	if info, err := os.Lstat(path); err == nil {
		if info.Mode().Type() != fs.ModeSocket {
			return nil, fmt.Errorf("%s exists and is not a socket", path)
		}
		conn, err := dial(path)
		if err == nil {
			_ = conn.Close()
			return nil, fmt.Errorf("an engine is already running at %s: end it with \"tutti ctl quit\", or use --socket", path)
		}
		if errors.Is(err, ErrGone) {
			_ = os.Remove(path) // A crash left it. If it stays, Listen says why.
		}
	}
	// The socket is private from its first moment.
	defer syscall.Umask(syscall.Umask(0o077))
	listener, err := net.Listen("unix", path)
	if err == nil {
		_ = os.Chmod(path, 0o600)
	}
	return listener, err
}
