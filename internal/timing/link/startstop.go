package link

// request is a start or a stop. The zero value says nothing.
type request struct {
	playing bool
	beat    microbeats // where it takes effect
	made    micros     // in ghost time; the latest request wins
}

// transport is our side of start/stop sync.
type transport struct {
	sync bool
	// What we do. With sync off, or just after joining, the others may differ.
	playing bool
	beat    microbeats

	shared  request // the winner, which is passed on even with sync off
	entered micros
}

// enter forgets the last session's requests, and ignores those of the next up
// to a ghost time: a newcomer does not start just because the band is playing.
func (t *transport) enter(ghost micros) { t.shared, t.entered = request{}, ghost }

// hearRequest takes the request that a member of our session carries.
func (n *node) hearRequest(now micros, r request) {
	t := &n.transport
	if r.made <= max(t.shared.made, t.entered) {
		return
	}
	t.shared = r
	n.announce(now)
	if t.sync {
		t.playing, t.beat = r.playing, r.beat
		n.changes.StartStop++
	}
}

// setPlaying starts or stops at a local time.
func (n *node) setPlaying(now micros, playing bool, at micros) {
	t := &n.transport
	t.playing, t.beat = playing, n.line.beatAt(n.ghost(at))
	if t.sync {
		// It must beat what we have heard, even from a peer whose clock is ahead.
		t.shared = request{playing, t.beat, max(n.ghost(now), t.shared.made+1, t.entered+1)}
		n.announce(now)
	}
}
