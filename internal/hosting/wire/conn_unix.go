//go:build unix

package wire

import (
	"io"
	"net"
	"os"
	"syscall"
)

// write sends the files along with the line's first byte.
func (c *Conn) write(line []byte, files []*os.File) (err error) {
	var sent int
	if socket, ok := c.Conn.(*net.UnixConn); ok && len(files) > 0 {
		fds := make([]int, len(files))
		for i, f := range files {
			fds[i] = int(f.Fd())
		}
		sent, _, err = socket.WriteMsgUnix(line[:1], syscall.UnixRights(fds...), nil)
		if err != nil {
			return err
		}
	}
	_, err = c.Write(line[sent:])
	return err
}

// fileReader reads a connection, and puts aside the files that come with it.
type fileReader struct{ *Conn }

func (r fileReader) Read(p []byte) (int, error) {
	socket, ok := r.Conn.Conn.(*net.UnixConn)
	if !ok {
		return r.Conn.Read(p)
	}
	rights := make([]byte, syscall.CmsgSpace(16))
	n, size, _, _, err := socket.ReadMsgUnix(p, rights)
	messages, _ := syscall.ParseSocketControlMessage(rights[:size]) // Attach says what is missing.
	for i := range messages {
		fds, _ := syscall.ParseUnixRights(&messages[i])
		for _, fd := range fds {
			r.files = append(r.files, os.NewFile(uintptr(fd), "shared"))
		}
	}
	if n == 0 && err == nil {
		err = io.EOF
	}
	return max(n, 0), err
}
