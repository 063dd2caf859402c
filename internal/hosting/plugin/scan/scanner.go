package scan

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"tutti/internal/hosting/child"
	"tutti/internal/hosting/plugin"
	"tutti/internal/hosting/plugin/native"
	"tutti/internal/platform/realtime"
)

// A scanner's process is replaced after this many questions, since it closes no
// plugin: one that fails in that is still of use.
const questionsEach = 32

// question asks for the plugins in a bundle or, with an ID, for one's type.
type question struct {
	native.Bundle
	ID      string   `json:"id,omitempty"`
	Presets []string `json:"presets"`
}

type answer struct {
	Found []native.Found `json:"found,omitempty"`
	plugin.Description
	FolderStamp string `json:"folder_stamp,omitempty"`
	Error       string `json:"error,omitempty"`
}

// Answer is the life of a scanner's process.
func Answer(conn net.Conn) error {
	realtime.Yield()
	questions := make(chan question)
	go func() {
		for in := json.NewDecoder(conn); ; {
			var q question
			if in.Decode(&q) != nil {
				os.Exit(0) // The host has hung up, so end even if a plugin is stuck.
			}
			questions <- q
		}
	}()
	out := json.NewEncoder(conn)
	for {
		q := <-questions
		if err := out.Encode(q.answer()); err != nil {
			return err
		}
	}
}

func (q question) answer() (a answer) {
	var err error
	if q.ID == "" {
		a.Found, err = plugin.List(q.Bundle)
	} else {
		a.Description, err = plugin.Describe(q.Bundle, q.ID, q.Presets)
		a.FolderStamp = stampOfFolders(a.PresetFolders)
	}
	if err != nil {
		a.Error = err.Error()
	}
	return a
}

// scanner puts questions to a child, so that no plugin's code runs in this process.
type scanner struct {
	command []string
	limit   time.Duration
	child   *child.Child
	in      *json.Decoder
	asked   int
}

// ask gives a crash a second chance, unless no earlier plugin can have caused it.
func (s *scanner) ask(q question) (a answer, err error) {
	if s.asked >= questionsEach {
		s.close()
	}
	if s.child == nil {
		c, err := child.Start(s.command, 1, 0)
		if err != nil {
			return a, err
		}
		s.child, s.in = c, json.NewDecoder(c.Conns[0])
	}
	s.asked++
	_ = s.child.Conns[0].SetDeadline(time.Now().Add(s.limit))
	err = json.NewEncoder(s.child.Conns[0]).Encode(q)
	if err == nil {
		err = s.in.Decode(&a)
	}
	if err == nil {
		return a, nil
	}
	alone := s.asked == 1
	how := s.child.End(200 * time.Millisecond)
	s.child, s.asked = nil, 0
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		return answer{Error: fmt.Sprintf("it hung for %v while it was being scanned", s.limit)}, nil
	} else if !alone {
		return s.ask(q)
	}
	return answer{Error: fmt.Sprintf("it crashed while it was being scanned (%s)", how)}, nil
}

func (s *scanner) close() {
	if s.child != nil {
		s.child.End(0)
	}
	s.child, s.asked = nil, 0
}
