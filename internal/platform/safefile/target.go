package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// mostLinks ends a chain of links that leads in a circle.
const mostLinks = 40

// Follow returns the file that a symbolic link leads to, whether or not that exists yet. Any
// other path is returned as it is.
func Follow(path string) string {
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			// The system counts a link's .. from where its folder really is.
			dir, _ := filepath.EvalSymlinks(filepath.Dir(path)) // The link was just read from it.
			target = filepath.Join(dir, target)
		}
		path = target
	}
	return path
}

// CheckWritable refuses a file that is there but may not be replaced. A rename needs only the
// folder's permission, so the system would not protect a read-only file by itself.
func CheckWritable(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		if link, _ := os.Lstat(path); link != nil && !errors.Is(err, fs.ErrNotExist) {
			return Explain("write", path, err)
		}
		return nil
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("cannot write %s: it is not a regular file", path)
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		_ = file.Close()
	}
	if info.Mode().Perm()&0o222 == 0 || errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("cannot write %s: it is read-only", path)
	}
	return nil
}
