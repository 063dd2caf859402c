// Package userdirs says where Tutti keeps a user's files on each system.
package userdirs

import (
	"path/filepath"

	"github.com/adrg/xdg"
)

// Dirs is a user's folders. None need exist yet.
type Dirs struct {
	Config string // settings
	State  string // unsaved work, and the engine's log
	Cache  string // what is known of plugins
	Music  string // new sessions, and the takes of those that have no file
}

// Find reads the folders from the environment.
func Find() Dirs {
	xdg.Reload()
	return Dirs{
		Config: filepath.Join(xdg.ConfigHome, "tutti"),
		State:  filepath.Join(xdg.StateHome, "tutti"),
		Cache:  filepath.Join(xdg.CacheHome, "tutti"),
		Music:  filepath.Join(xdg.UserDirs.Music, "Tutti"),
	}
}
