// Package session is the document that the engine plays: its model, its file
// format, the commands that change it, and undo. It knows no audio.
//
// A [Session] never changes. A [Command] makes a new one that shares all the
// channels and nodes it did not touch, so undo is a list of pointers, and the
// mixer finds what changed by comparing them.
package session
