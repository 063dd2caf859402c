// Package suggest words the error for a misspelt name.
package suggest

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

const (
	longestName = 80 // characters quoted back, and compared
	longestList = 12 // known names spelt out when none is close
)

// Unknown returns an error such as: unknown type "revreb" (did you mean "reverb"?)
func Unknown(what, name string, known []string) error {
	name = Clip(name)
	best, distance := "", 1+max(2, len(name)/3)
	for _, k := range known {
		if d := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(k)); d < min(distance, len(k)) {
			best, distance = k, d
		}
	}
	switch {
	case best != "":
		return fmt.Errorf("unknown %s %q (did you mean %q?)", what, name, best)
	case len(known) > 0 && len(known) <= longestList:
		return fmt.Errorf("unknown %s %q (choose from %s)", what, name, strings.Join(known, ", "))
	}
	return fmt.Errorf("unknown %s %q", what, name)
}

// Clip shortens a user's text to what is fit to quote in a message.
func Clip(text string) string { return clip(text, longestName) }

// Line makes another program's text into one line, of up to so many characters.
func Line(text string, most int) string {
	blank := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return clip(strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "?"), blank), " "), most-1)
}

func clip(text string, most int) string {
	count := 0
	for i := range text {
		count++
		if count > most {
			return text[:i] + "…"
		}
	}
	return text
}
