package jack

/*
#include <stdlib.h>
#include "jack.h"
*/
import "C"

import (
	"runtime/cgo"
	"slices"
	"strings"
	"unsafe"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/engine/internal/driver/patch"
	"tutti/internal/media/midi"
)

// allCards names the physical ports of every client in one row, which is the default card.
const allCards = "JACK"

// wiring is the server's graph as the keeper sees it.
type wiring struct{ *client }

func clientOf(port string) string {
	name, _, _ := strings.Cut(port, ":")
	return name
}

// choose settles on the cards. The server has opened its card already, so a name can only pick
// one of its clients. Any other is explained.
func (j *client) choose(a control.Audio, before backend.Memory) error {
	for _, side := range backend.Sides {
		for _, port := range slices.Concat(j.physical(C.int(side)), before.Cards[side].Ports) {
			j.firstClients = append(j.firstClients, clientOf(port))
		}
	}
	for side, name := range []*string{backend.In: &a.Input, backend.Out: &a.Output} {
		if *name == "" || *name == control.NoInput {
			continue
		}
		if _, err := j.cards(backend.Side(side)).Named(*name); err != nil {
			j.Warn("JACK has no device %q, so Tutti uses the card that the server was started with", *name)
			*name = ""
		}
	}
	return j.Choose(a, before)
}

// cards returns the default card, and then one for each client that has physical ports. A client
// that comes later is no part of the default, or sound would reach it unasked.
func (j *client) cards(side backend.Side) (cards backend.Cards) {
	all := backend.Card{ID: allCards, Name: allCards}
	for _, port := range j.physical(C.int(side)) {
		name := clientOf(port)
		if len(j.firstClients) == 0 || slices.Contains(j.firstClients, name) {
			all.Ports = append(all.Ports, port)
		}
		if len(cards) == 0 || cards[len(cards)-1].ID != name {
			cards = append(cards, backend.Card{ID: name, Name: name})
		}
		last := &cards[len(cards)-1]
		last.Ports = append(last.Ports, port)
	}
	if len(all.Ports) == 0 {
		return cards
	}
	return slices.Insert(cards, 0, all)
}

func (w wiring) Look() patch.View {
	view := patch.View{Peers: map[string]patch.Peer{}, Links: map[backend.Link]bool{}}
	state := C.tj_get_state(w.handle)
	if state.lost != 0 {
		return view
	}
	for _, side := range backend.Sides {
		view.Cards[side] = w.cards(side)
		w.addPeers(view.Peers, C.int(side))
		own := []string{patch.MIDIName(side, midi.Virtual)}
		for port := range int(state.count[side]) {
			own = append(own, patch.AudioName(side, port))
		}
		for _, name := range own {
			text := C.CString(name)
			for _, peer := range w.others(C.tj_peers(w.handle, text)) {
				view.Links[backend.Link{Own: name, Peer: peer}] = true
			}
			C.free(unsafe.Pointer(text))
		}
	}
	return view
}

func (j *client) addPeers(peers map[string]patch.Peer, side C.int) {
	for isMIDI := range C.int(2) {
		hardware := j.list(side, isMIDI, 1)
		for _, name := range j.list(side, isMIDI, 0) {
			j.departuresMu.Lock()
			peers[name] = patch.Peer{Serial: j.departures[name], Hardware: slices.Contains(hardware, name)}
			j.departuresMu.Unlock()
		}
	}
}

func (w wiring) Grow(side backend.Side, count int) {
	w.requestMu.Lock()
	defer w.requestMu.Unlock()
	w.grow(C.int(side), count)
}

func (w wiring) Connect(link backend.Link) {
	own, peer := C.CString(link.Own), C.CString(link.Peer)
	defer C.free(unsafe.Pointer(own))
	defer C.free(unsafe.Pointer(peer))
	w.requestMu.Lock()
	defer w.requestMu.Unlock()
	C.tj_connect(w.handle, own, peer)
}

// tuttiJackChanged is told of each port or connection that comes or goes. gone is the name of a
// port that has gone, or null.
//
//export tuttiJackChanged
func tuttiJackChanged(owner C.uintptr_t, gone *C.char) {
	j, _ := cgo.Handle(owner).Value().(*client)
	if gone != nil {
		j.departuresMu.Lock()
		j.departures[C.GoString(gone)]++
		j.departuresMu.Unlock()
	}
	j.Nudge()
}
