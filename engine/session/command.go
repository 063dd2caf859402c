package session

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Command is one thing that a user asks of the engine. The window builds them
// from IDs; [Session.Command] makes the same ones from typed words.
type Command struct {
	Verb    string
	Subject ID       `json:",omitempty"` // zero for the session itself
	Args    []string `json:",omitempty"`
	// Gesture, if not zero, makes one undo step of consecutive commands that
	// share it, such as all those of one drag of a fader.
	Gesture uint64 `json:",omitempty"`

	prepared *Import // set by [Import.Command]
}

// Arg returns an argument, or "" if there are not that many.
func (c Command) Arg(i int) string {
	if i < len(c.Args) {
		return c.Args[i]
	}
	return ""
}

// Syntax says what follows a verb.
type Syntax struct {
	// Usage is what to type, such as "move CHANNEL[/N] PLACE".
	Usage string
	// Target means that a channel, node, send, scene or mapping comes first,
	// and Keyed that one of its keys is joined to that by a slash.
	Target, Keyed bool
	// Least and Most count the arguments after the target. Words beyond Most
	// join the last one, so a value may hold spaces.
	Least, Most int
}

// Words splits a line at spaces, except within quotes. A backslash is an
// ordinary character, since paths on Windows have them.
func Words(line string) (words []string, err error) {
	line = strings.TrimSpace(line)
	for line != "" {
		var word string
		if mark := line[:1]; mark == `"` || mark == "'" {
			var closed bool
			word, line, closed = strings.Cut(line[1:], mark)
			if !closed {
				return nil, fmt.Errorf("a %s is not closed", mark)
			}
		}
		end := strings.IndexFunc(line+" ", unicode.IsSpace)
		words = append(words, word+line[:end])
		line = strings.TrimSpace(line[end:])
	}
	return words, nil
}

// Command turns the words after a verb into a command. A name with spaces needs
// no quotes: the longest run of words that names something is the target.
func (s *Session) Command(verb string, syntax Syntax, words []string) (Command, error) {
	cmd := Command{Verb: verb}
	usage := errors.New("usage: " + syntax.Usage)
	if syntax.Target {
		err := usage
		for n := min(len(words)-syntax.Least, longestName/2); n > 0 && err != nil; n-- {
			var key []string
			var failure error
			cmd.Subject, key, failure = s.resolve(strings.Join(words[:n], " "), syntax.Keyed)
			if failure == nil {
				words, err = slices.Concat(key, words[n:]), nil
				syntax.Most += len(key)
			} else if errors.Is(err, usage) || !errors.As(failure, new(noChannel)) {
				err = failure
			}
		}
		if err != nil {
			return cmd, err
		}
	} else if len(words) < syntax.Least {
		return cmd, usage
	}
	if len(words) > syntax.Most {
		last := syntax.Most - 1
		if last < 0 {
			return cmd, usage
		}
		words = slices.Concat(words[:last], []string{strings.Join(words[last:], " ")})
	}
	cmd.Args = words
	return cmd, nil
}

// noChannel is the error for a target that starts with no channel's name.
type noChannel struct{ error }

// resolve reads a target such as "Guitar/2", followed by a key if keyed. A name
// may hold a slash, so the longest name is tried first.
func (s *Session) resolve(target string, keyed bool) (id ID, key []string, err error) {
	if keyed {
		slash := strings.LastIndexByte(target, '/')
		if slash < 0 || strings.Contains(target[slash:], " ") {
			if _, err := s.fields().find(target); err == nil || slices.Contains(buttons, target) {
				return 0, []string{target}, nil
			}
			return 0, nil, noChannel{fmt.Errorf("%s is not a target such as Guitar/gain_db or Guitar/2/bypass", quote(target))}
		}
		target, key = target[:slash], []string{target[slash+1:]}
	}
	name, part := target, ""
	if slash := strings.LastIndexByte(target, '/'); slash >= 0 {
		name, part = target[:slash], target[slash+1:]
	}
	whole, _ := s.named(target)
	if id := s.numbered(target); id != 0 && whole == nil {
		return id, key, nil
	}
	c, err := s.named(name)
	if c != nil {
		id, err = c.part(part)
	} else {
		err = noChannel{err}
	}
	if whole != nil && (id == 0 || !keyed || s.hasKey(whole, key[0])) {
		id, err = whole.ID, nil
	}
	return id, key, err
}

// numbered finds "scene2", "marker3" or "mapping1", or returns zero.
func (s *Session) numbered(text string) ID {
	for i, scene := range s.Scenes {
		if text == "scene"+strconv.Itoa(i+1) {
			return scene.ID
		}
	}
	for i, m := range s.Timeline.Markers {
		if text == "marker"+strconv.Itoa(i+1) {
			return m.ID
		}
	}
	for i, m := range s.Mappings {
		if text == "mapping"+strconv.Itoa(i+1) {
			return m.ID
		}
	}
	return 0
}

func (s *Session) hasKey(c *Channel, key string) bool {
	_, err := s.channelFields(c).find(key)
	return err == nil
}

// part finds "2", the second node, or "send1", the first send.
func (c *Channel) part(text string) (ID, error) {
	digits, isSend := strings.CutPrefix(text, "send")
	n, err := strconv.Atoi(digits)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%s is neither a node's number nor a send such as send1", quote(text))
	case isSend && n >= 1 && n <= len(c.Sends):
		return c.Sends[n-1].ID, nil
	case isSend:
		return 0, fmt.Errorf("channel %s has no send %d (it has %d)", quote(c.Name), n, len(c.Sends))
	case n >= 1 && n <= len(c.Nodes):
		return c.Nodes[n-1].ID, nil
	}
	return 0, fmt.Errorf("channel %s has no node %d (it has %d, counted from 1)", quote(c.Name), n, len(c.Nodes))
}
