// Package engine plays a session: live with [Serve], or into a file with
// [Render]. Both run the same mixer and take the same commands.
//
//	commands ─▶ session.Document ─▶ mixer (control side) ─▶ plan
//	                                                          │ swapped in whole
//	device ─▶ resampler ─▶ transport, strips, routes ◀────────┘
//	                          │ taps         │ latency reports, meters
//	                       recorder      control thread ─▶ watchers
//
// The engine knows no concrete node: its caller hands it a library.
package engine
