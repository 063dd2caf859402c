// Package link keeps time with other programs over Ableton Link: tempo, phase,
// and optionally starts and stops. It speaks the protocol over IPv4.
//
// [Join] gives a [Peer], whose [State] any thread may read: a line from host
// time to the session's beat. Programs share that line's tempo and phase, and
// number the beats as each likes. [Simulation] runs peers on a fake clock, with
// no sockets.
//
// The protocol is a state machine, node, with no clock, lock or goroutine. It
// finds members (discovery.go), measures their clocks (measure.go), joins the
// oldest session (session.go), and follows its latest timeline (grid.go) and
// start or stop (startstop.go). Peer feeds it from a clock and a network, under
// a lock that the audio thread never takes. Nothing allocates unless an
// interface comes or goes, except that outside Linux each look for one does.
//
// Link has no authentication, so whoever is on the network can set the tempo.
// What they cannot do is take memory or a core: every table has a limit, and
// every kind of datagram a rate.
package link
