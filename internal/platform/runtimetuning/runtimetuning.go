// Package runtimetuning keeps Go's monitor thread out of an audio thread's way, on Linux.
//
// The monitor takes a thread that only ever runs one goroutine for a stuck one. It
// then polls every 20 µs: some 2,800 wake-ups a second, which cost more than mixing
// the demo. So importing this package lets the kernel put off the timers of ordinary
// threads by 2 ms, which caps that at 500. Threads that keep time are exempt: see
// package realtime.
package runtimetuning

// Monitor slows the monitor further, to ten rounds a second. Whenever it finds the audio
// thread in mid-block it stops it, and only an ordinary thread can start it again. On a
// busy machine that takes milliseconds.
//
// The price is that a goroutine which blocks in the system keeps its share of GOMAXPROCS
// for that long. So the program needs some to spare, and few such goroutines.
func Monitor() { slowMonitor() }
