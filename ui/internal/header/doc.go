// Package header is the bar along the top of the window: the session's menu, undo,
// the transport, the tempo, and the state of the machine.
package header
