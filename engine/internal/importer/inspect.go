// Package importer finds out what a file or a folder holds, and which channels would play it.
// It reads files, so none of it is for the control goroutine.
package importer

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"tutti/internal/media/audiofile"
	"tutti/internal/media/midi"
	"tutti/internal/platform/safefile"
)

// mostFiles is as many as a session has room for.
const mostFiles = 256

// File is something that can be played: audio, or else a MIDI song.
type File struct {
	Path  string
	Audio audiofile.Description
	Song  *midi.Song
}

// Found is what a path holds.
type Found struct {
	Files []File
	// Skipped has a reason for each file of a folder that looks as if it should play, but is left out.
	Skipped []string
}

var (
	midiExtensions  = []string{".mid", ".midi", ".smf", ".rmi", ".kar"}
	audioExtensions = []string{
		".wav", ".wave", ".bwf", ".rf64", ".w64", ".aif", ".aiff", ".aifc", ".caf", ".au", ".snd", ".flac", ".wv", ".ape",
		".mp3", ".mp2", ".m4a", ".mp4", ".aac", ".ogg", ".oga", ".opus", ".wma", ".mka", ".webm", ".ac3",
	}
)

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Inspect reads a file, or the files that lie directly in a folder.
func Inspect(path string) (Found, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return inspectFolder(path)
	}
	f, err := inspectFile(path)
	return Found{Files: []File{f}}, err
}

func inspectFile(path string) (f File, err error) {
	f.Path = path
	if isMIDI(path) {
		f.Song, err = midi.ReadFile(path)
	} else {
		f.Audio, err = audiofile.Describe(path)
	}
	return f, err
}

// isMIDI goes by the name, or else by the content.
func isMIDI(path string) bool {
	if slices.Contains(midiExtensions, extension(path)) {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // Opening a pipe would block.
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	head, _ := io.ReadAll(io.LimitReader(file, 12))
	return bytes.HasPrefix(head, []byte("MThd")) || bytes.HasSuffix(head, []byte("RMID"))
}

// inspectFolder goes by names, since a folder of stems also holds pictures, notes and a DAW's own files.
func inspectFolder(dir string) (found Found, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return found, safefile.Explain("read", dir, err)
	}
	audio, songs := namesWith(audioExtensions, entries), namesWith(midiExtensions, entries)
	if len(audio) == 0 {
		audio, songs = songs, nil
	}
	if len(audio) > mostFiles {
		return found, fmt.Errorf("%s: it holds %d files, and a session has room for %d channels", dir, len(audio), mostFiles)
	}
	for _, name := range audio {
		f, err := inspectFile(filepath.Join(dir, name))
		if err != nil {
			found.Skipped = append(found.Skipped, err.Error())
			continue
		}
		found.Files = append(found.Files, f)
	}
	if len(found.Files) == 0 && len(found.Skipped) > 0 {
		return found, fmt.Errorf("nothing in the folder can be played: %s", found.Skipped[0])
	}
	if len(found.Files) == 0 {
		return found, fmt.Errorf("%s: the folder holds no audio or MIDI files", dir)
	}
	for _, name := range songs {
		found.Skipped = append(found.Skipped, name+" would double the stems; import it by itself to hear it")
	}
	return found, nil
}

// namesWith lists the visible files that have one of some extensions, with "2 Bass" before "10 Keys".
func namesWith(extensions []string, entries []os.DirEntry) (names []string) {
	for _, entry := range entries {
		name := entry.Name()
		if !entry.IsDir() && !strings.HasPrefix(name, ".") && slices.Contains(extensions, extension(name)) {
			names = append(names, name)
		}
	}
	collate.New(language.Und, collate.Numeric).SortStrings(names)
	return names
}
