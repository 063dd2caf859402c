// Package engine plays a session: live with [Serve], or into a file with
// [Render]. Both run the same mixer and take the same commands.
//
//	commands ─▶ session.Document ─▶ mixer (control side) ─▶ plan
//	                                                          │ swapped in whole
//	device ─▶ resampler ─▶ transport, strips, routes ◀────────┘
//	                          │ taps         │ latency reports, meters
//	                       recorder      control goroutine ─▶ watchers
//
// The engine imports no concrete node: its caller hands it a library. This package has
// the entry points and the wiring, and docs/architecture.md the parts.
package engine
