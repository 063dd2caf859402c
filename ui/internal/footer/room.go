package footer

import (
	"fmt"
	"time"

	"tutti/internal/platform/diskspace"
	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

const (
	measureEvery = 5 * time.Second
	littleRoom   = 30 * time.Minute
	hardlyRoom   = 5 * time.Minute
)

// room shows how long the armed channels could be recorded before the disk is full.
type room struct {
	k       *kit.Kit
	label   *widgets.Label
	changed func()
	// measure may wait for a disk, so it never runs on the main thread.
	measure func(dir string) (uint64, error)

	measuring  bool
	measuredAt time.Time
	dir        string
	free       uint64
	known      bool
}

func newRoom(k *kit.Kit, changed func()) *room {
	r := &room{k: k, label: widgets.NewLabel("", 12, widgets.Dim).Right(), changed: changed, measure: diskspace.Free}
	k.Changed.Listen(func(model.State) {
		r.follow()
		r.show()
	})
	k.Pulsed.Listen(func(model.Pulse) { r.follow() })
	return r
}

func (r *room) follow() {
	dir := r.k.State.Takes
	if dir == "" || r.measuring || dir == r.dir && time.Since(r.measuredAt) < measureEvery {
		return
	}
	r.measuring = true
	go func() {
		free, err := r.measure(dir)
		r.k.OnMain(func() {
			r.measuring = false
			r.measuredAt = time.Now()
			r.dir = dir
			r.free = free
			r.known = err == nil
			r.show()
			r.changed()
		})
	}()
}

func (r *room) show() {
	const longest = 1000 * time.Hour
	if !r.known || r.k.State.TakeBytes <= 0 {
		r.label.SetText("")
		return
	}
	left := time.Duration(min(r.free/uint64(r.k.State.TakeBytes), uint64(longest.Seconds()))) * time.Second
	color := widgets.Dim
	switch {
	case left < hardlyRoom:
		color = widgets.Red
	case left < littleRoom:
		color = widgets.Yellow
	}
	r.label.Set("Room to record "+spell(left), color)
}

func spell(d time.Duration) string {
	switch {
	case d >= 10*time.Hour:
		return fmt.Sprintf("%d h", int(d.Hours()))
	case d >= time.Hour:
		return fmt.Sprintf("%d h %d min", int(d.Hours()), int(d.Minutes())%60)
	case d >= time.Minute:
		return fmt.Sprintf("%d min", int(d.Minutes()))
	}
	return fmt.Sprintf("%d s", int(d.Seconds()))
}
