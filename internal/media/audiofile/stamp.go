package audiofile

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"regexp"
	"time"
)

// Stamp says when a take was made, and where it belongs.
type Stamp struct {
	Made time.Time
	// Position is the place of the file's first frame on the session's timeline.
	Position Frames
	// Session is the name of the session's file, if it has one.
	Session string
}

const originator = "Tutti"

func (s *Stamp) description() string {
	if s.Session == "" {
		return ""
	}
	return "Session: " + s.Session + "\r\n"
}

// bext returns the chunk that makes a WAV file a Broadcast Wave file, in version 1 of EBU Tech 3285.
func (s *Stamp) bext() []byte {
	const size = 602
	le := binary.LittleEndian
	b := le.AppendUint32([]byte("bext"), size)
	text := func(text string, room int) {
		field := make([]byte, room)
		copy(field, text)
		b = append(b, field...)
	}
	text(s.description(), 256)
	text(originator, 32)
	text("", 32) // the originator's reference
	text(s.Made.Format(time.DateOnly), 10)
	text(s.Made.Format(time.TimeOnly), 8)
	b = le.AppendUint64(b, uint64(s.Position))
	b = le.AppendUint16(b, 1)
	text("", 64+190) // the material's identifier, and what is reserved
	return b
}

// comments returns the same facts as the body of a FLAC file's Vorbis comment block.
func (s *Stamp) comments() []byte {
	le := binary.LittleEndian
	all := []string{
		"DATE=" + s.Made.Format("2006-01-02T15:04:05"),
		fmt.Sprint("TIME_REFERENCE=", s.Position),
		"DESCRIPTION=" + s.description(),
	}
	b := append(le.AppendUint32(nil, uint32(len(originator))), originator...)
	b = le.AppendUint32(b, uint32(len(all)))
	for _, comment := range all {
		b = append(le.AppendUint32(b, uint32(len(comment))), comment...)
	}
	return b
}

var sessionInStamp = regexp.MustCompile("Session: ([^\x00\r]+)\r\n")

// StampedSession returns the [Stamp.Session] of a take, or "" for any other file.
func StampedSession(path string) string {
	const headerSize = 700
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	header, _ := io.ReadAll(io.LimitReader(file, headerSize)) // What cannot be read has no stamp.
	if match := sessionInStamp.FindSubmatch(header); match != nil {
		return string(match[1])
	}
	return ""
}
