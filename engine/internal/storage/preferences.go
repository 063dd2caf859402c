package storage

import (
	"tutti/engine/internal/controller"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/storage/settings"
)

// Preferences is the user's settings while the engine runs. It belongs to the control goroutine.
type Preferences struct {
	settings.Settings
	controller *controller.Controller
	dir        string
	lane       *jobs.Lane
}

// LoadPreferences reads the settings in a folder, before the control goroutine starts. If
// they cannot be read, it warns and has the defaults.
func LoadPreferences(c *controller.Controller, dir string) *Preferences {
	loaded, err := settings.Load(dir)
	c.Report(err)
	return &Preferences{Settings: loaded, controller: c, dir: dir, lane: c.Loop.NewLane()}
}

// Remember changes the settings here at once, and has a job change them on the disk. So change
// is called twice, and must read nothing that belongs to the control goroutine.
func (p *Preferences) Remember(change func(*settings.Settings)) {
	c := p.controller
	change(&p.Settings)
	c.Changed = true
	var err error
	// After an error the choice holds for this run all the same, so that is only a warning.
	p.lane.Go(func() { err = settings.Update(p.dir, change) }, func() { c.Report(err) })
	p.ExpectWrites()
}

// ExpectWrites holds back the answer to the command at hand until the settings are on the disk.
func (p *Preferences) ExpectWrites() {
	task := jobs.NewTask("saving the settings", diskLimit)
	if p.controller.Loop.Expect(task) {
		p.lane.Go(func() {}, func() { task.End(nil) })
	}
}

// Drained returns a channel that is closed once all changes so far are on the disk.
func (p *Preferences) Drained() <-chan struct{} { return p.lane.Drained() }

// ListRecent puts the session's file first among the recent ones.
func (p *Preferences) ListRecent() {
	path := p.controller.Doc.Path()
	if path != "" && (len(p.Recent) == 0 || p.Recent[0] != path) {
		p.Remember(func(s *settings.Settings) { s.Opened(path) })
	}
}
