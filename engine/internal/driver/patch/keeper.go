package patch

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/internal/media/ports"
)

// lookAgain is how soon the graph is looked at again while a link is missing.
const lookAgain = 100 * time.Millisecond

// Keeper connects port N to socket N of each side's card, and follows what the user patches.
// It links again what a replug has undone, and leaves undone what the user has.
type Keeper struct {
	backend.Mailbox
	server Server
	nudges chan struct{}
	done   chan struct{}
	tender sync.WaitGroup

	memory     atomic.Pointer[backend.Memory]
	outputGone atomic.Bool

	// These belong to whoever calls Tend.
	cards   [2]backend.Card // with their ports in the order in which Tutti's are linked to them
	away    [2]bool
	noInput bool // the user wants none
	links   *ledger
}

// NewKeeper returns one that has no cards yet.
func NewKeeper(server Server) *Keeper {
	k := &Keeper{server: server, nudges: make(chan struct{}, 1), done: make(chan struct{})}
	k.memory.Store(&backend.Memory{})
	return k
}

// Choose settles on the cards. A side that has none will take the first that comes.
func (k *Keeper) Choose(a control.Audio, before backend.Memory) error {
	view := k.server.Look()
	for _, side := range backend.Sides {
		card, err := view.Cards[side].Choose(side, a, before)
		if err != nil {
			return err
		}
		k.cards[side] = card
	}
	k.noInput = a.Input == control.NoInput
	k.links = newLedger(before)
	k.remember()
	return nil
}

// Tend brings the links in line with the graph, and reports whether any is yet to be settled.
func (k *Keeper) Tend(now time.Time) (unsettled bool) {
	view := k.server.Look()
	for _, side := range backend.Sides {
		k.followCard(side, view.Cards[side])
	}
	if k.OutputGone() {
		return false // The memory stays as it was, for the device that follows this one.
	}
	// Outputs are linked first, so that the inputs start on the output card's clock. PipeWire 0.3
	// can stall a virtual input for good if it has to move it there while it runs.
	var standard []backend.Link
	for _, side := range []backend.Side{backend.Out, backend.In} {
		sockets := k.cards[side].Ports
		sockets = sockets[:min(len(sockets), ports.Most)]
		k.server.Grow(side, max(len(sockets), k.links.portsNeeded(side)))
		for port, socket := range sockets {
			standard = append(standard, backend.Link{Own: AudioName(side, port), Peer: socket})
		}
	}
	missing, doubtful := k.links.review(view, standard, now)
	for _, link := range missing {
		k.server.Connect(link)
	}
	k.remember()
	return doubtful || len(missing) > 0
}

// followCard notes that a side's card has come, has gone, or has other ports.
func (k *Keeper) followCard(side backend.Side, present backend.Cards) {
	card := &k.cards[side]
	if card.ID == "" {
		first, found := present.Default()
		if found && (side == backend.Out || !k.noInput) {
			*card = first
			k.Inform("%s is now the audio %sput", card.Name, sideNames[side])
		}
		return
	}
	now, found := present.Again(*card)
	switch {
	case !found && side == backend.Out:
		k.outputGone.Store(true)
	case !found && !k.away[side]:
		k.InputGone(*card)
	case found && k.away[side] && side == backend.In:
		k.Inform("the audio input is back (%s)", card.Name)
	}
	k.away[side] = !found
	if !found {
		card.Ports = nil
		return
	}
	card.ID = now.ID
	card.Ports = keepPlaces(card.Ports, now.Ports)
}

// keepPlaces adds new ports after the known ones. A card's ports go one by one, and no socket
// may slip into another's place meanwhile. If none is left, the card has a new set.
func keepPlaces(known, present []string) []string {
	if !slices.ContainsFunc(known, func(port string) bool { return slices.Contains(present, port) }) {
		return present
	}
	all := slices.Clone(known)
	for _, port := range present {
		if !slices.Contains(all, port) {
			all = append(all, port)
		}
	}
	return all
}

func (k *Keeper) remember() {
	made, cut := k.links.byUser()
	k.memory.Store(&backend.Memory{Cards: k.cards, Made: made, Cut: cut})
}

// Start has a goroutine call [Keeper.Tend], and then also, after each [Keeper.Nudge].
func (k *Keeper) Start(also func()) {
	k.Nudge()
	k.tender.Go(func() {
		var retry <-chan time.Time
		for {
			select {
			case <-k.done:
				return
			case <-k.nudges:
			case <-retry:
			}
			retry = nil
			if k.Tend(time.Now()) {
				retry = time.After(lookAgain)
			}
			also()
		}
	})
}

// Nudge says that the graph has changed. It never waits.
func (k *Keeper) Nudge() {
	select {
	case k.nudges <- struct{}{}:
	default:
	}
}

// Stop ends the goroutine, if there is one.
func (k *Keeper) Stop() {
	close(k.done)
	k.tender.Wait()
}

// Memory returns the cards and the user's connections. It does not allocate. Any goroutine.
func (k *Keeper) Memory() backend.Memory { return *k.memory.Load() }

// OutputGone reports whether the card that plays has been seen to go. Any goroutine.
func (k *Keeper) OutputGone() bool { return k.outputGone.Load() }
