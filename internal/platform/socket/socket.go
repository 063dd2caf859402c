// Package socket connects a user's programs on one machine: by a Unix socket, or
// on Windows a named pipe, that only that user can open. Nothing here is TCP.
package socket

import "errors"

// ErrGone means that nothing listens.
var ErrGone = errors.New("no engine is running")

var errStranger = errors.New("that program belongs to another user")
