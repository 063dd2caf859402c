package link

// rate is how often something may happen: a burst at once, then so many a second.
type rate struct{ burst, perSecond micros }

var (
	// A peer sends at most 20 Alives a second, and answers as many of ours.
	memberRate = rate{burst: 50, perSecond: 100}
	// All senders that are not in the table share this one, on each address.
	strangerRate = rate{burst: 100, perSecond: 100}
	// A measurement takes 51 pings, and a whole band may measure us at once.
	pingRate = rate{burst: 2000, perSecond: 2000}
	// Beyond this a socket is left unread, so a flood cannot take a whole core.
	readRate = rate{burst: 2000, perSecond: 5000}
)

// budget holds something to a rate. The zero value has its whole burst.
type budget struct{ spentUntil micros }

// spend reports whether there is room for one more, and counts it if so.
func (b *budget) spend(now micros, r rate) bool {
	cost := second / r.perSecond
	until := max(b.spentUntil, now) + cost
	if until > now+r.burst*cost {
		return false
	}
	b.spentUntil = until
	return true
}
