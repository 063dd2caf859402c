package safefile

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// longestName leaves room for a prefix and a suffix in the usual 255 bytes.
const longestName = 120

// reserved matches the names that Windows keeps for devices.
var reserved = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)`)

// Name turns any text into one file name that is valid on every system.
func Name(text string) string {
	var b strings.Builder
	for _, r := range text {
		if b.Len() >= longestName {
			break
		}
		if !unicode.IsGraphic(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
			r = '_'
		}
		b.WriteRune(r)
	}
	name := strings.Trim(b.String(), ". ")
	if name == "" || name[0] == '-' || reserved.MatchString(name) {
		name = "_" + name
	}
	return name
}

// Names hands out file names that differ even where case is ignored.
type Names map[string]bool

// Unique returns [Name] of the text, numbered if that is taken.
func (taken Names) Unique(text string) string {
	name := Name(text)
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s %d", Name(text), n)
	}
	taken[strings.ToLower(name)] = true
	return name
}
