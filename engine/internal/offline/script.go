package offline

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"tutti/engine/control"
	"tutti/engine/internal/command"
	"tutti/engine/session"
	"tutti/internal/platform/decimal"
	"tutti/internal/platform/suggest"
	"tutti/internal/platform/textfile"
	"tutti/nodes"
)

// cue is one line of a render's script.
type cue struct {
	frame nodes.Frames
	// readings is the words that it may mean: see [readingsOf].
	readings [][]string
	place    string // file and line
}

// readScript reads lines of "SECONDS COMMAND", and sorts them by time. Empty
// lines, and those that start with #, are skipped.
func readScript(path string, rate nodes.Rate, seconds float64) (cues []cue, err error) {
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
		if err := c.read(line, rate, seconds); err != nil {
			return nil, fmt.Errorf("%s: %w", c.place, err)
		}
		cues = append(cues, c)
	}
	slices.SortStableFunc(cues, func(a, b cue) int { return cmp.Compare(a.frame, b.frame) })
	return cues, nil
}

// read fails if no reading of the line makes sense, and then says why the likeliest does not.
func (c *cue) read(line string, rate nodes.Rate, seconds float64) error {
	var first error
	for _, reading := range readingsOf(line) {
		at, words, err := splitCue(strings.TrimSpace(reading), seconds)
		first = cmp.Or(first, err)
		if err == nil {
			c.frame = nodes.Frames(math.Round(at * float64(rate)))
			c.readings = append(c.readings, words)
		}
	}
	if c.readings == nil {
		return first
	}
	return nil
}

// splitCue is given the render's length, which tells whether 1,500 could be 25 minutes.
func splitCue(line string, seconds float64) (at float64, words []string, err error) {
	words, err = session.Words(line)
	if err != nil {
		return 0, nil, err
	}
	at, err = decimal.Parse(words[0], 0, seconds)
	if errors.As(err, new(decimal.Ambiguous)) {
		return 0, nil, err
	}
	if err != nil || !(at >= 0 && at <= longestRender) || len(words) < 2 {
		return 0, nil, fmt.Errorf("%q is not SECONDS COMMAND, such as \"1.5 tempo 90\"", suggest.Clip(line))
	}
	if words[1] != "quit" {
		err = command.CheckScripted(words[1])
	}
	return at, words[1:], err
}

// run carries out the first reading that the engine takes. One that it refuses changes nothing.
func (r *render) run(c cue) (printed command.Result, first error) {
	for _, words := range c.readings {
		if slices.Equal(words, []string{"quit"}) {
			r.ended = true
			return nil, nil
		}
		printed, err := r.Do(control.Request{Words: words})
		if err == nil {
			return printed, nil
		}
		first = cmp.Or(first, err)
	}
	return nil, first
}
