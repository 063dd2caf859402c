package session

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"tutti/internal/platform/suggest"
	"tutti/internal/platform/toposort"
)

// Order returns the channels so that each comes after all that feed it. It
// refuses a feedback route by name.
func (s *Session) Order() ([]*Channel, error) {
	byID := make(map[ID]*Channel, len(s.Channels))
	for _, c := range s.Channels {
		byID[c.ID] = c
	}
	feeds := map[*Channel][]*Channel{}
	connect := func(from, to ID) {
		if from != 0 && to != 0 {
			feeds[byID[to]] = append(feeds[byID[to]], byID[from])
		}
	}
	for _, c := range s.Channels {
		connect(c.ID, c.Output)
		for _, send := range c.Sends {
			connect(c.ID, send.To)
		}
		for _, to := range c.MIDI.To {
			connect(c.ID, to)
		}
		for _, n := range c.Nodes {
			connect(n.Sidechain, c.ID)
		}
	}
	sorted, loop := toposort.Sort(s.Channels, func(c *Channel) []*Channel { return feeds[c] })
	if loop == nil {
		return sorted, nil
	}
	names := make([]string, len(loop))
	for i, c := range loop {
		names[i] = quote(c.Name)
	}
	return nil, fmt.Errorf("feedback route: %s; remove one of these outputs, sends, sidechains or MIDI routes", strings.Join(names, " → "))
}

func quote(name string) string { return strconv.Quote(suggest.Clip(name)) }

// named returns the channel with that name.
func (s *Session) named(name string) (*Channel, error) {
	if i := slices.IndexFunc(s.Channels, func(c *Channel) bool { return c.Name == name }); i >= 0 {
		return s.Channels[i], nil
	}
	// A name that came from a file on macOS has its accents encoded otherwise than one that is typed.
	name = norm.NFC.String(name)
	names := make([]string, len(s.Channels))
	for i, c := range s.Channels {
		if norm.NFC.String(c.Name) == name {
			return c, nil
		}
		names[i] = c.Name
	}
	return nil, suggest.Unknown("channel", name, names)
}

// link points id at the channel with that name.
func (s *Session) link(id *ID, name string) error {
	c, err := s.named(name)
	if err == nil {
		*id = c.ID
	}
	return err
}

// removeChannel removes every route to or from it too. What played through it goes to
// Master.
func (s *Session) removeChannel(gone ID) {
	s.Channels = slices.DeleteFunc(s.Channels, func(c *Channel) bool { return c.ID == gone })
	sendsThere := func(send Send) bool { return send.To == gone }
	listens := func(n *Node) bool { return n.Sidechain == gone }
	for _, c := range s.Channels {
		if c.Output != gone && !slices.Contains(c.MIDI.To, gone) && !slices.ContainsFunc(c.Sends, sendsThere) && !slices.ContainsFunc(c.Nodes, listens) {
			continue
		}
		c = s.own(c)
		if c.Output == gone {
			s.routeByDefault(c)
		}
		c.Sends = slices.DeleteFunc(c.Sends, sendsThere)
		c.MIDI.To = slices.DeleteFunc(slices.Clone(c.MIDI.To), func(to ID) bool { return to == gone })
		for i, n := range c.Nodes {
			if listens(n) {
				c.own(i).Sidechain = 0
			}
		}
	}
}

func (s *Session) routeByDefault(c *Channel) {
	c.Output, c.Device = s.Master().ID, ""
	if c.ID == c.Output {
		c.Output, c.Device = 0, firstPair
	}
}

// Place names a node as an error message does: channel "Guitar", node 2.
func (s *Session) Place(node ID) string {
	c := s.Channel(node)
	return fmt.Sprintf("channel %s, node %d", quote(c.Name), c.nodeIndex(node)+1)
}
