package control

import "time"

// Backup is an earlier save of the session.
type Backup struct {
	Path  string    `json:"path"`
	Saved time.Time `json:"saved"`
}

// ChangedElsewhere is part of the error of a save that would undo somebody else's changes.
const ChangedElsewhere = "has been changed by another program since it was opened here"
