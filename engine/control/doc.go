// Package control is the channel between the engine and whatever drives it.
//
// It is a Unix socket, or on Windows a named pipe, that only its user can open.
// A client writes a [Request] as one line of JSON, and reads one line back. A
// request to watch turns the connection into a stream instead: the [State]
// whenever it changes, whole or as what has changed, and a [Pulse] thirty times a
// second. Pulses are binary, so that the engine makes no garbage while it plays.
package control
