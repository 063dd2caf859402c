package link

import "slices"

// maxMembers allows 128 peers that are each heard on two addresses.
const maxMembers = 256

// member is another peer, of any session, as heard on one of our addresses.
type member struct {
	id  id
	via *gateway
	report
	expires micros
	budget  budget
}

// members is kept in order of id, so that one peer's rows are neighbours.
type members []member

func (ms members) find(who id, via *gateway) *member {
	for i := range ms {
		if ms[i].id == who && ms[i].via == via {
			return &ms[i]
		}
	}
	return nil
}

// add returns a new row, or nil if there is no room. A full table gives up the
// row that is nearest to expiry, but never one of our own session.
func (ms *members) add(who id, via *gateway, own id) *member {
	if len(*ms) == maxMembers {
		victim := -1
		for i, m := range *ms {
			if m.session != own && (victim < 0 || m.expires < (*ms)[victim].expires) {
				victim = i
			}
		}
		if victim < 0 {
			return nil
		}
		*ms = slices.Delete(*ms, victim, victim+1)
	}
	at := 0
	for at < len(*ms) && (*ms)[at].id < who {
		at++
	}
	*ms = slices.Insert(*ms, at, member{id: who, via: via})
	return &(*ms)[at]
}

func (ms *members) remove(gone func(member) bool) { *ms = slices.DeleteFunc(*ms, gone) }

// expire removes the silent, and returns when the next one is due.
func (ms *members) expire(now micros) micros {
	ms.remove(func(m member) bool { return m.expires <= now })
	next := never
	for i := range *ms {
		next = min(next, (*ms)[i].expires)
	}
	return next
}

// count returns how many different peers are in a session.
func (ms members) count(session id) (n int) {
	var last id
	for i := range ms {
		if m := &ms[i]; m.session == session && (n == 0 || m.id != last) {
			n, last = n+1, m.id
		}
	}
	return n
}

// timekeeper returns the member to measure a session by: its founder, or else
// the one with the lowest id, so that all peers ask the same clock.
func (ms members) timekeeper(session id) (best *member) {
	for i := range ms {
		m := &ms[i]
		if m.session != session || !m.endpoint.IsValid() {
			continue
		}
		if best == nil || (m.id == session && best.id != session) {
			best = m
		}
	}
	return best
}

// latest returns the timeline in force in a session, and when its last start or
// stop was requested. It reports false if the session has no member.
func (ms members) latest(session id) (line timeline, requested micros, ok bool) {
	for i := range ms {
		if m := &ms[i]; m.session == session {
			if !ok || m.line.beat > line.beat {
				line = m.line
			}
			requested, ok = max(requested, m.request.made), true
		}
	}
	return line, requested, ok
}
