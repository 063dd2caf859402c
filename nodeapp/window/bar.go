package window

import (
	"fyne.io/fyne/v2"

	"tutti/internal/widgets"
	"tutti/nodeapp/internal/app"
	"tutti/transportpanel"
)

// bar is the top of the window: the transport, and the way to the host's nodes.
type bar struct {
	widgets.Base
	app             *app.App
	transport       *transportpanel.Panel
	peers, hostSync *widgets.Button
	note            *widgets.Label
}

func newBar(a *app.App) *bar {
	b := &bar{app: a, transport: transportpanel.New(), note: widgets.NewLabel("", 11, widgets.Dim)}
	b.transport.OnEvent = a.Send
	b.transport.OnHost = func() { a.Show(0) }
	b.peers = widgets.NewMenuButton("Go to", "", b.peerMenu)
	b.hostSync = widgets.NewButton("Host sync", nil, "", func() { a.SetHostSync(a.View().OnLink) })
	b.transport.OnSource = func(fyne.CanvasObject) {
		if v := a.View(); v.Host == nil {
			a.SetLink(!v.OnLink)
		} else {
			a.SetHostSync(true)
		}
	}
	b.Init(b, fyne.NewSize(720, 66), func(size fyne.Size) {
		row := widgets.Row{X: size.Width - 4, Y: 8, Height: 32, Gap: 4}
		row.Back(b.peers, 80)
		row.Back(b.hostSync, 90)
		widgets.Place(b.transport, 4, 4, min(row.X-8, 500), 40)
		widgets.Place(b.note, 4, 46, size.Width-8, 18)
	}, b.transport, b.peers, b.hostSync, b.note)
	return b
}

func (b *bar) peerMenu() (items []*fyne.MenuItem) {
	v := b.app.View()
	if v.Host != nil {
		items = append(items, fyne.NewMenuItem(v.Host.Name, func() { b.app.Show(0) }), fyne.NewMenuItemSeparator())
	}
	for _, peer := range v.Peers {
		items = append(items, fyne.NewMenuItem(peer.Name, func() { b.app.Show(peer.ID) }))
	}
	return items
}

func (b *bar) show(v app.View) {
	switch {
	case v.Host == nil:
		b.note.Set("Playing alone. Start Tutti, and this appears in its node list.", widgets.Dim)
	case !v.Placed:
		b.note.Set("Waiting: add it to a channel in "+v.Host.Name+", with + Node.", widgets.Yellow)
	default:
		b.note.Set("Hosted by "+v.Host.Name+".", widgets.Dim)
	}
	state := transportpanel.State{Sync: v.Sync, Host: v.Host, Peers: v.LinkPeers, Phase: v.Phase}
	if v.OnLink {
		state.Source = transportpanel.Link
	} else if v.Host == nil {
		state.Source = transportpanel.Internal
	}
	b.transport.SetState(state)
	b.hostSync.SetOn(!v.OnLink)
	widgets.Reveal(b.hostSync, onChannel(v))
	widgets.Reveal(b.peers, onChannel(v))
	b.Redraw()
}
