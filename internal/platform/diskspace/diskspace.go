// Package diskspace tells how much room a disk has left.
package diskspace

import (
	"errors"
	"io/fs"
	"path/filepath"
)

// Free returns how many bytes this user may still write into a folder, which need not exist yet.
func Free(dir string) (uint64, error) {
	bytes, err := free(dir)
	if parent := filepath.Dir(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
		return Free(parent)
	}
	return bytes, err
}
