// Package latencycomp is the arithmetic that keeps parallel paths in time.
//
// [Solve] is a pure function from a graph of latencies to the delays that
// align it. [Delay] is the line that carries such a delay out, and
// [PresentationClock] gives a node the time at which its output is played.
// [Clock] tells the earliest time at which an event can still sound.
// The package knows nothing of sessions, nodes or devices.
package latencycomp
