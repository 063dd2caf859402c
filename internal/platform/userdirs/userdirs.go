// Package userdirs says where Tutti keeps a user's files on each system.
package userdirs

import (
	"path/filepath"
	"sync"

	"github.com/adrg/xdg"
)

// Dirs is a user's folders. None need exist yet.
type Dirs struct {
	Config string // settings
	State  string // unsaved work, and the engine's log
	Cache  string // what is known of plugins
	Music  string // new sessions, and the takes of those that have no file
}

// reading guards the library, which keeps its results in globals.
var reading sync.Mutex

// Find reads the folders from the environment. It is for any goroutine.
func Find() Dirs {
	reading.Lock()
	defer reading.Unlock()
	xdg.Reload()
	return Dirs{
		Config: filepath.Join(xdg.ConfigHome, "tutti"),
		State:  filepath.Join(xdg.StateHome, "tutti"),
		Cache:  filepath.Join(xdg.CacheHome, "tutti"),
		Music:  filepath.Join(xdg.UserDirs.Music, "Tutti"),
	}
}
