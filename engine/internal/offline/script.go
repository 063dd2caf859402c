package offline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"tutti/engine/internal/command"
	"tutti/engine/session"
	"tutti/internal/platform/suggest"
	"tutti/internal/platform/textfile"
	"tutti/nodes"
)

// cue is one line of a render's script.
type cue struct {
	frame nodes.Frames
	words []string
	place string // file and line
}

// readScript reads lines of "SECONDS COMMAND", and sorts them by time. Empty
// lines, and those that start with #, are skipped.
func readScript(path string, rate nodes.Rate) (cues []cue, err error) {
	text, _, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	number := 0
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))) {
		number++
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		c := cue{place: fmt.Sprintf("%s, line %d", path, number)}
		if err := c.read(line, rate); err != nil {
			return nil, fmt.Errorf("%s: %w", c.place, err)
		}
		cues = append(cues, c)
	}
	slices.SortStableFunc(cues, func(a, b cue) int { return cmp.Compare(a.frame, b.frame) })
	return cues, nil
}

func (c *cue) read(line string, rate nodes.Rate) error {
	words, err := session.Words(line)
	if err != nil {
		return err
	}
	seconds, err := strconv.ParseFloat(words[0], 64)
	if err != nil || !(seconds >= 0 && seconds <= longestRender) || len(words) < 2 {
		return fmt.Errorf("%q is not SECONDS COMMAND, such as \"1.5 tempo 90\"", suggest.Clip(line))
	}
	c.frame, c.words = nodes.Frames(math.Round(seconds*float64(rate))), words[1:]
	if words[1] == "quit" {
		return nil
	}
	return command.CheckScripted(words[1])
}
