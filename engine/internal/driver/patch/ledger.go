package patch

import (
	"maps"
	"slices"
	"time"

	"tutti/engine/internal/driver/backend"
	"tutti/internal/media/ports"
)

// grace is how long a link has to be missing before that counts as somebody's wish. When a
// card or the whole server goes, the links go a moment before the ports do.
const grace = 500 * time.Millisecond

// ledger knows which links there ought to be, and tells the user's doing from a replug's.
type ledger struct {
	made, cut map[backend.Link]bool
	seen      map[backend.Link]sighting
}

// sighting is a link that has been there.
type sighting struct {
	peer   Peer
	missed time.Time // when it was first found missing; zero while it is there
}

func newLedger(before backend.Memory) *ledger {
	l := &ledger{made: map[backend.Link]bool{}, cut: map[backend.Link]bool{}, seen: map[backend.Link]sighting{}}
	for _, link := range before.Made {
		l.made[link] = true
	}
	for _, link := range before.Cut {
		l.cut[link] = true
	}
	return l
}

// review takes in a view, given the links that Tutti makes unasked. It returns those to make
// now, and whether any has gone for a reason that is not yet known.
func (l *ledger) review(view View, standard []backend.Link, now time.Time) (missing []backend.Link, doubtful bool) {
	for link := range view.Links {
		if _, known := l.seen[link]; !known && !slices.Contains(standard, link) {
			l.made[link] = true
		}
		delete(l.cut, link)
		l.seen[link] = sighting{peer: view.Peers[link.Peer]}
	}
	for link := range l.seen {
		if !view.Links[link] && !l.explain(link, view, now) {
			doubtful = true
		}
	}
	for _, link := range slices.AppendSeq(slices.Clone(standard), maps.Keys(l.made)) {
		_, seen := l.seen[link]
		if _, there := view.Peers[link.Peer]; there && !seen && !l.cut[link] {
			missing = append(missing, link)
		}
	}
	return missing, doubtful
}

// explain works out why a link has gone, and reports whether that can be told yet.
func (l *ledger) explain(link backend.Link, view View, now time.Time) bool {
	last := l.seen[link]
	peer, there := view.Peers[link.Peer]
	unplugged := last.peer.Hardware && (!there || peer.Serial != last.peer.Serial)
	switch {
	case unplugged: // The link is still wanted.
	case last.missed.IsZero():
		l.seen[link] = sighting{peer: last.peer, missed: now}
		return false
	case now.Sub(last.missed) < grace:
		return false
	case l.made[link]: // The user has taken it back, or has closed the other program.
		delete(l.made, link)
	default:
		l.cut[link] = true
	}
	delete(l.seen, link)
	return true
}

// portsNeeded returns how many audio ports a side must have for the user's links.
func (l *ledger) portsNeeded(side backend.Side) (count int) {
	for link := range l.made {
		for port := count; port < ports.Most; port++ {
			if link.Own == AudioName(side, port) {
				count = port + 1
			}
		}
	}
	return count
}

func (l *ledger) byUser() (made, cut []backend.Link) {
	return slices.Collect(maps.Keys(l.made)), slices.Collect(maps.Keys(l.cut))
}
