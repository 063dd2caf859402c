// Package linktest lets a test use real Link sockets without reaching a real
// network, and gives it a peer that runs on Ableton's own library.
//
//	func TestBand(t *testing.T) {
//		if !linktest.Isolate(t) {
//			return
//		}
//		other := linktest.StartPeer(t, 120)
//		other.Enable(true)
//		...
//	}
//
// It needs Linux, g++ and Debian's ableton-link-dev, and StartDistantPeer also ip
// and nsenter. The library is GPL: the peer is built into the user's cache, runs
// as a process of its own, and is no part of Tutti.
package linktest
