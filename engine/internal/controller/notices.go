package controller

import (
	"errors"
	"fmt"
	"slices"

	"tutti/engine/control"
	"tutti/engine/internal/recorder"
)

const mostNotices = 20

// Notices is what the user has to be told.
type Notices struct {
	// Latest has the last few, oldest first. It is replaced, and never changed.
	Latest []control.Notice
	// Tell, if set, gets each one. It must not wait.
	Tell func(control.Notice)
	// Changed means that watchers need the state again.
	Changed bool
}

// Inform adds a notice.
func (n *Notices) Inform(format string, args ...any) { n.add(false, fmt.Sprintf(format, args...)) }

// Warn adds a warning.
func (n *Notices) Warn(format string, args ...any) { n.add(true, fmt.Sprintf(format, args...)) }

// Report warns of an error that has no client to go back to. Nil is no error.
func (n *Notices) Report(err error) {
	if err != nil {
		n.add(true, err.Error())
	}
}

func (n *Notices) add(warning bool, text string) {
	notice := control.Notice{Serial: 1, Text: text, Warning: warning}
	if len(n.Latest) > 0 {
		notice.Serial += n.Latest[len(n.Latest)-1].Serial
	}
	kept := n.Latest[max(0, len(n.Latest)+1-mostNotices):]
	n.Latest = append(slices.Clip(kept), notice)
	n.Changed = true
	if n.Tell != nil {
		n.Tell(notice)
	}
}

// Warnings returns the texts of the latest warnings.
func (n *Notices) Warnings() (texts []string) {
	for _, notice := range n.Latest {
		if notice.Warning {
			texts = append(texts, notice.Text)
		}
	}
	return texts
}

// GatherTakes passes on a recorder's news, and returns the reason if a take cannot go on.
func (n *Notices) GatherTakes(r *recorder.Recorder) (err error) {
	for _, report := range r.Reports() {
		if report.Fatal {
			err = errors.New(report.Text)
		} else {
			n.add(report.Trouble, report.Text)
		}
	}
	return err
}
