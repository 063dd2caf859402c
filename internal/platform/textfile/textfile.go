// Package textfile reads text as editors on every system save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"tutti/internal/platform/safefile"
)

// Largest is the size of the largest file that Read accepts.
const Largest = 64 << 20

// Read returns a file's text as UTF-8, without a byte-order mark. Text that is no kind
// of Unicode is guessed to be Windows-1252.
func Read(path string) (text []byte, guessed bool, err error) {
	data, err := read(path)
	if err != nil {
		return nil, false, safefile.Explain("read", path, err)
	}
	text, guessed = decode(data)
	return text, guessed, nil
}

func read(path string) ([]byte, error) {
	tooLarge := fmt.Errorf("it is larger than the limit of %d MB", Largest>>20)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, errors.New("it is a folder")
	} else if err == nil && info.Size() > Largest {
		return nil, tooLarge
	}
	// A pipe has no size to look at.
	data, err := io.ReadAll(io.LimitReader(file, Largest+1))
	if len(data) > Largest {
		return nil, tooLarge
	}
	return data, err
}

// decode knows UTF-16 and UTF-32 with or without a byte-order mark.
func decode(data []byte) (text []byte, guessed bool) {
	var from encoding.Encoding
	head := string(data[:min(4, len(data))]) + "????"
	switch {
	case head[2:4] == "\x00\x00" && head[0] != 0:
		from = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head[:2] == "\x00\x00":
		from = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xFF\xFE" || head[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xFE\xFF" || head[0] == 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		from, guessed = charmap.Windows1252, true
	}
	if from != nil {
		data, _ = from.NewDecoder().Bytes(data) // These replace what they cannot read.
	}
	return bytes.TrimPrefix(data, []byte("\uFEFF")), guessed
}
