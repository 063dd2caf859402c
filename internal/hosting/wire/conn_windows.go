package wire

import "os"

// No files travel here: shared memory has a name.

func (c *Conn) write(line []byte, _ []*os.File) error {
	_, err := c.Write(line)
	return err
}

type fileReader struct{ *Conn }
