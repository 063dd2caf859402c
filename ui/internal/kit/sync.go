package kit

import (
	"fyne.io/fyne/v2"

	"tutti/engine/control"
	"tutti/internal/widgets"
)

var leaders = []struct {
	source control.Source
	label  string
}{
	{control.Internal, "Tutti leads"},
	{control.Link, "Ableton Link"},
	{control.MIDIClock, "Follow MIDI clock"},
}

// LeaderMenu offers what can lead the transport, with a tick on the one that does.
func (k *Kit) LeaderMenu() (items []*fyne.MenuItem) {
	for _, l := range leaders {
		choose := k.Action("sync", 0, "source="+string(l.source))
		items = append(items, widgets.Check(l.label, l.source == k.State.Sync.Leader(), choose))
	}
	return items
}
