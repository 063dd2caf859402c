// Package calm is imported for its effect, by a program that has an audio thread.
//
// Go's monitor thread takes a thread that only ever runs one goroutine for a
// stuck one, and then polls every 20 µs: some 2,800 wake-ups a second, which
// cost more than mixing the demo. On Linux, this package lets the kernel put off
// the timers of ordinary threads by 2 ms, which caps that at 500. Threads that
// keep time are exempt: see package realtime.
package calm
