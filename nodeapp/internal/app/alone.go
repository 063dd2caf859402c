package app

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"time"

	"tutti/engine"
	"tutti/engine/control"
	"tutti/internal/platform/socket"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

const pollEvery = 250 * time.Millisecond

// playAlone runs an engine of the app's own, until a host turns up or the program
// is to end. So the app has devices, MIDI ports and takes as the mixer does.
func (a *App) playAlone() (conn net.Conn, err error) {
	ctx, stop := context.WithCancel(a.ctx)
	looked := make(chan struct{})
	go func() {
		defer close(looked)
		defer stop()
		for tick := time.Tick(pollEvery); conn == nil; {
			select {
			case <-ctx.Done():
				return
			case <-tick:
				conn, _ = socket.Dial(a.socket)
			}
		}
	}()
	kind := a.kind
	kind.Name = "self"
	audio := control.Audio{Backend: a.backend}
	if !a.listen && kind.Side < nodes.DeviceInput {
		audio.Input = control.NoInput
	}
	err = engine.Serve(ctx, engine.Options{
		Library: append(builtin.Catalog(), &kind), Host: nodes.Host{Name: kind.Title}, Demo: a.session(), Private: true, Threads: 1, Link: a.link.Load, Audio: audio,
		Company: a.setLinkPeers,
		Notify:  func(n control.Notice) { fmt.Fprintf(os.Stderr, "%s: %s\n", a.kind.Name, n.Text) },
	})
	stop()
	<-looked
	return conn, err
}

// session returns the text of a session with only the app's node in it.
func (a *App) session() []byte {
	type node struct {
		Type string `json:"type"`
	}
	channel := struct {
		Name    string   `json:"name"`
		Live    bool     `json:"live"`
		MIDIIn  []string `json:"midi_in,omitempty"`
		MIDIOut []string `json:"midi_out,omitempty"`
		Nodes   []node   `json:"nodes"`
	}{Name: "App", Live: true, Nodes: []node{{"self"}}}
	if a.listen {
		channel.Nodes = []node{{"input"}, {"self"}}
	}
	if a.kind.Hears {
		channel.MIDIIn = []string{"all"}
	}
	if a.kind.Speaks {
		channel.MIDIOut = []string{"virtual"}
	}
	text, _ := json.Marshal(channel) // It holds only text.
	return fmt.Appendf(nil, `{"version": 1, "channels": [%s]}`, text)
}

func (a *App) setLinkPeers(peers int, phase float64) {
	a.locked(func() { a.peers, a.phase = peers, phase })
}
