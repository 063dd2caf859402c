package storage

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/platform/safefile"
	"tutti/nodes"
)

// A backup is a session's file as it was before a save replaced it. Its states stay where they
// are, since none is ever deleted.

const mostBackups = 10

func backupDir(file string) string { return stem(file) + session.BackupSuffix }

func backupPrefix(file string) string { return filepath.Base(stem(file)) + " " }

// numberOf returns a backup's place in the order of saves, or 0 for any other file. A clock
// may be set back, so the times do not decide that.
func numberOf(backup, file string) int {
	name, ours := strings.CutPrefix(filepath.Base(backup), backupPrefix(file))
	digits, isJSON := strings.CutSuffix(name, ".json")
	number, _ := strconv.Atoi(digits)
	if !ours || !isJSON {
		return 0
	}
	return number
}

// Backups lists those of a session's file, newest first.
func Backups(file string) []control.Backup {
	backups := []control.Backup{}
	entries, _ := os.ReadDir(backupDir(file)) // No folder, no backups.
	for _, e := range entries {
		if info, err := e.Info(); err == nil && numberOf(e.Name(), file) > 0 {
			backups = append(backups, control.Backup{Path: filepath.Join(backupDir(file), e.Name()), Saved: info.ModTime()})
		}
	}
	slices.SortFunc(backups, func(a, b control.Backup) int { return numberOf(b.Path, file) - numberOf(a.Path, file) })
	return backups
}

// backup is a file's content, on its way to the folder of backups.
type backup struct {
	file  string
	data  []byte
	saved time.Time
}

func readBackup(file string) (*backup, error) {
	info, err := os.Stat(file)
	if err != nil {
		return nil, safefile.Explain("read", file, err)
	}
	data, err := os.ReadFile(file)
	return &backup{file: file, data: data, saved: info.ModTime()}, safefile.Explain("read", file, err)
}

// keep stores the backup, unless the newest one is the same, and drops the oldest.
func (b *backup) keep() error {
	earlier, number := Backups(b.file), 1
	if len(earlier) > 0 {
		if newest, _ := os.ReadFile(earlier[0].Path); bytes.Equal(newest, b.data) {
			return nil
		}
		number += numberOf(earlier[0].Path, b.file)
	}
	dir := backupDir(b.file)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return safefile.Explain("create", dir, err)
	}
	path := filepath.Join(dir, fmt.Sprintf("%s%d.json", backupPrefix(b.file), number))
	if err := safefile.Write(path, b.data); err != nil {
		_ = os.Remove(dir) // That succeeds only if it is empty.
		return err
	}
	_ = os.Chtimes(path, b.saved, b.saved) // Without it the list shows when it was replaced.
	for _, old := range earlier[min(len(earlier), mostBackups-1):] {
		_ = os.Remove(old.Path) // The next save tries again.
	}
	return nil
}

// OpenBackup returns a backup as unsaved work on the session at path. It is chosen by its number
// in the list of [Backups], from 1, or by its name.
func OpenBackup(choice, path string, origin session.Origin, library nodes.Library) (*session.Document, error) {
	if path == "" {
		return nil, errNoFile
	}
	backups := Backups(safefile.Follow(path))
	for i, b := range backups {
		if choice != strconv.Itoa(i+1) && filepath.Base(choice) != filepath.Base(b.Path) {
			continue
		}
		old, err := session.Open(b.Path, library)
		if err != nil {
			return nil, err
		}
		doc := session.NewDocument(old.Session(), path, library)
		doc.SetOrigin(origin)
		doc.MarkUnsaved()
		return doc, nil
	}
	return nil, fmt.Errorf("%s has no backup %q (it has %d, counted from 1 for the newest)", path, choice, len(backups))
}
