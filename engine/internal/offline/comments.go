package offline

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// readingsOf returns what a line of a script may mean without its comment, the likeliest first.
//
// Names need no quotes, so a # may belong to one. A # with space on both sides starts a comment,
// unless only the longer line makes sense. One that a word follows at once starts a comment only
// if the longer line makes none. One that a digit follows, as in Take #2, never does.
func readingsOf(line string) []string {
	var spaced, joined []string
	for _, at := range hashes(line) {
		next, _ := utf8.DecodeRuneInString(strings.TrimLeft(line[at:], "#") + " ")
		switch {
		case unicode.IsSpace(next):
			spaced = append(spaced, line[:at])
		case !unicode.IsDigit(next):
			joined = append(joined, line[:at])
		}
	}
	slices.Reverse(joined)
	return slices.Concat(spaced, []string{line}, joined)
}

// mostHashes bounds how often one line is tried.
const mostHashes = 8

// hashes returns the place of each # that begins a word, outside quotes.
func hashes(line string) (places []int) {
	var quote rune
	betweenWords := true
	for at, r := range line {
		switch {
		case quote != 0:
			if r == quote {
				quote = 0
			}
		case betweenWords && (r == '"' || r == '\''):
			quote = r
		case betweenWords && r == '#' && len(places) < mostHashes:
			places = append(places, at)
		}
		betweenWords = quote == 0 && unicode.IsSpace(r)
	}
	return places
}
