package wire

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
)

const (
	longestLine = 16 << 20
	mostBytes   = 1 << 30
)

// Conn carries messages. Any thread may send, and one at a time receive.
type Conn struct {
	net.Conn
	sending sync.Mutex
	in      *bufio.Reader
	files   []*os.File // that have come, and wait for their message
}

// HostEnd returns the host's end of a connection, which takes no files.
func HostEnd(conn net.Conn) *Conn { return &Conn{Conn: conn, in: bufio.NewReader(conn)} }

// NodeEnd returns the node's.
func NodeEnd(conn net.Conn) *Conn {
	c := &Conn{Conn: conn}
	c.in = bufio.NewReader(fileReader{c})
	return c
}

// Send waits until the other end has room for the message.
func (c *Conn) Send(m Message) error {
	m.Bytes = len(m.Data)
	line, err := json.Marshal(m)
	if err != nil {
		return err
	}
	c.sending.Lock()
	defer c.sending.Unlock()
	err = c.write(append(line, '\n'), m.Files)
	if err == nil && len(m.Data) > 0 {
		_, err = c.Write(m.Data)
	}
	return err
}

// Receive returns the next message. It takes memory for what has come, and never
// for what is merely claimed.
func (c *Conn) Receive() (m Message, err error) {
	var line []byte
	for more := true; more; {
		var part []byte
		part, more, err = c.in.ReadLine()
		if err != nil {
			return m, err
		}
		line = append(line, part...)
		if len(line) > longestLine {
			return m, errors.New("a message is longer than the limit of 16 MB")
		}
	}
	if err := json.Unmarshal(line, &m); err != nil {
		return m, fmt.Errorf("a message is malformed: %w", err)
	}
	if m.Bytes < 0 || m.Bytes > mostBytes {
		return m, errors.New("a message's bytes are past the limit of 1 GB")
	}
	if m.Bytes > 0 {
		var data bytes.Buffer
		_, err = io.CopyN(&data, c.in, int64(m.Bytes))
		m.Data = data.Bytes()
	}
	if m.Op == Prepare {
		m.Files, c.files = c.files, nil
	}
	return m, err
}
