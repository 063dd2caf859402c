// Package safefile replaces files so that a crash leaves the old or the new
// one whole, and turns a user's text into file names.
package safefile

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Pending is a file that takes the place of another once it is complete.
type Pending struct {
	*os.File
	target string
}

// Create starts a file that will replace path. A link is followed, an existing file's
// permissions are kept, and one that is read-only is refused.
func Create(path string) (*Pending, error) {
	path = Follow(path)
	if err := CheckWritable(path); err != nil {
		return nil, err
	}
	old, _ := os.Stat(path) // It may be a new file.
	scratch := filepath.Join(filepath.Dir(path), ".tutti-"+rand.Text()[:10]+".tmp")
	file, err := os.OpenFile(scratch, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, Explain("write", path, err)
	}
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // Some file systems have no modes.
	}
	return &Pending{file, path}, nil
}

// Commit puts the file in its place.
func (p *Pending) Commit() error {
	err := errors.Join(p.Sync(), p.Close())
	if err == nil {
		err = os.Rename(p.Name(), p.target)
	}
	// So that the new name outlives a power cut too, where folders can be synced.
	if dir, err := os.Open(filepath.Dir(p.target)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return Explain("write", p.target, err)
}

// Discard removes the file, unless it was committed.
func (p *Pending) Discard() {
	_ = p.Close()
	_ = os.Remove(p.Name())
}

// Store writes content into a folder, under a name made from its hash, and
// returns the path. So a file that something refers to never changes.
func Store(dir, suffix string, content io.WriterTo) (string, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", Explain("create", dir, err)
	}
	p, err := Create(filepath.Join(dir, "state"+suffix))
	if err != nil {
		return "", err
	}
	defer p.Discard()
	hash := sha256.New()
	if _, err := content.WriteTo(io.MultiWriter(p.File, hash)); err != nil {
		return "", Explain("write", p.target, err)
	}
	p.target = filepath.Join(dir, fmt.Sprintf("%.8x%s", hash.Sum(nil), suffix))
	return p.target, p.Commit()
}

// CopyInto copies a file into a folder, under its own name or, if that is taken, a
// numbered one. It returns the copy's path.
func CopyInto(dir, path string) (string, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New("it is not a regular file")
	}
	var source *os.File
	if err == nil {
		source, err = os.Open(path)
	}
	if err != nil {
		return "", Explain("read", path, err)
	}
	defer func() { _ = source.Close() }()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", Explain("create", dir, err)
	}
	suffix, taken := filepath.Ext(path), Names{}
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		taken[strings.TrimSuffix(strings.ToLower(e.Name()), strings.ToLower(suffix))] = true
	}
	target := filepath.Join(dir, taken.Unique(strings.TrimSuffix(filepath.Base(path), suffix))+suffix)
	return target, replace(target, source)
}

// Write replaces a file's content.
func Write(path string, data []byte) error { return replace(path, bytes.NewReader(data)) }

func replace(path string, content io.Reader) error {
	p, err := Create(path)
	if err != nil {
		return err
	}
	defer p.Discard()
	if _, err := io.Copy(p.File, content); err != nil {
		return Explain("write", path, err)
	}
	return p.Commit()
}

// Explain words a file error as "cannot VERB PATH: CAUSE", with the path that
// the user knows and without the name of a system call. Nil stays nil.
func Explain(verb, path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, path, err)
}
