// Package nodes is the contract between Tutti and the nodes that it hosts.
//
// A [Type] describes a node and makes instances of it. The host prepares a
// [Node] once, and then hands it one [Block] after another: audio to change in
// place, the parameter values, and the transport as that audio knows it. The
// node speaks back in 32-bit [Event] values: it reports its latency, and may
// play, record and rewind.
//
// Each method names its thread. On the audio thread a node must not allocate,
// lock, log or touch a file. Control-thread calls to one node never overlap each
// other, though they need not come from one goroutine. They do overlap Process. Only a
// plugin's adapter, whose type has a Format, must take other calls during a slow State.
//
// [Follower] and [Grid] keep a node on the host's beat.
package nodes
