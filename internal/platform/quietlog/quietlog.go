// Package quietlog keeps libraries' logs off standard error, unless TUTTI_DEBUG is
// set. It is a package of its own, with few imports, so that it starts before
// Fyne does: that complains of the C locale before main has begun.
package quietlog

import (
	"io"
	"log"
	"os"
)

func init() {
	if os.Getenv("TUTTI_DEBUG") == "" {
		log.SetOutput(io.Discard)
	}
}
