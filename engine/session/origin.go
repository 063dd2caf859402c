package session

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"strings"

	"tutti/internal/platform/safefile"
	"tutti/internal/platform/textfile"
	"tutti/nodes"
)

// Origin is a session's file as it was when it was last read or written.
type Origin struct {
	// File is the file itself, where the document's path may be a link to it.
	File string `json:"file,omitempty"`
	// Digest tells whether somebody else has changed it since.
	Digest string `json:"digest,omitempty"`
}

// OriginOf describes a file that holds a text.
func OriginOf(file string, text []byte) Origin {
	sum := sha256.Sum256(text)
	return Origin{File: absolute(file), Digest: hex.EncodeToString(sum[:])}
}

// Origin is zero for a document that was neither read nor written.
func (d *Document) Origin() Origin { return d.origin }

// SetOrigin is for whoever has written the document's file, or restores a document.
func (d *Document) SetOrigin(o Origin) { d.origin = o }

// BackupSuffix ends the name of the folder that holds a session's earlier saves.
const BackupSuffix = " backups"

// Open reads a session file. A node whose type the library lacks is kept, with
// no values. Errors name the file, the place and the cause.
func Open(path string, library nodes.Library) (*Document, error) {
	data, guessed, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	origin := OriginOf(safefile.Follow(absolute(path)), data)
	dir, otherDir := foldersOf(absolute(path), origin.File)
	s, err := parseFrom(data, dir, otherDir, library)
	if err != nil {
		return nil, within(path, err)
	}
	d := NewDocument(s, path, library)
	d.origin = origin
	if guessed {
		d.doubt = fmt.Errorf("%s is not in Unicode, and was read as Windows-1252: if names look wrong, convert it to UTF-8", path)
	}
	return d, nil
}

// foldersOf returns the folder that a file's paths start from, and any other in which to look.
// That is the folder of a link to it. A backup's paths are still those of its session.
func foldersOf(path, file string) (dir, otherDir string) {
	dir = filepath.Dir(file)
	switch {
	case strings.HasSuffix(dir, BackupSuffix):
		return filepath.Dir(dir), dir
	case filepath.Dir(path) != dir:
		return dir, filepath.Dir(path)
	}
	return dir, ""
}
