// Package storage is all that the engine keeps on a disk: the session and its nodes' states,
// the copy of unsaved work, the settings and the takes. Only jobs and this package's own
// goroutines touch the disk.
package storage

import "time"

// diskLimit is how long a disk gets to read or write a small file.
const diskLimit = time.Minute
