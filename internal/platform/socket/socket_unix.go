//go:build unix

package socket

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

// Dial connects to a path; "" is the user's usual engine.
func Dial(path string) (net.Conn, error) {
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

// Listen opens a path; "" is the user's usual one.
func Listen(path string) (net.Listener, error) {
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
		conn, err := Dial(path)
		if err == nil {
			_ = conn.Close()
			return nil, fmt.Errorf("an engine is already running at %s: end it with \"tutti ctl quit\", or use --socket", path)
		}
		if errors.Is(err, ErrGone) {
			_ = os.Remove(path) // A crash left it. If it stays, Listen says why.
		}
	}
	// The socket is private from its first moment.
	oldMask := syscall.Umask(0o077)
	defer syscall.Umask(oldMask)
	listener, err := net.Listen("unix", path)
	if err == nil {
		_ = os.Chmod(path, 0o600)
	}
	return listener, err
}

// Peer returns the process at the other end, if it is this user's.
func Peer(conn net.Conn) (pid int, err error) {
	socket, ok := conn.(*net.UnixConn)
	if !ok {
		return 0, errStranger
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return 0, err
	}
	var uid int
	if failure := raw.Control(func(fd uintptr) { pid, uid, err = credentials(int(fd)) }); failure != nil || err != nil {
		return 0, errors.Join(failure, err)
	}
	if uid != os.Getuid() {
		return 0, errStranger
	}
	return pid, nil
}

// Pair returns two sockets that are connected to each other.
func Pair() (a, b *os.File, err error) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	fds, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, err
	}
	syscall.CloseOnExec(fds[0])
	syscall.CloseOnExec(fds[1])
	return os.NewFile(uintptr(fds[0]), "pair"), os.NewFile(uintptr(fds[1]), "pair"), nil
}
