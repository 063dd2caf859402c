package session

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// edit is a command at work on a clone of the session.
type edit struct {
	*Session
	cmd     Command
	library nodes.Library
	dir     string
	channel *Channel // owned; it is, or holds, the subject
}

var edits = map[string]struct {
	Syntax
	apply func(*edit) error
}{
	"set":     {Syntax{"set TARGET VALUE", true, true, 1, 1}, (*edit).set},
	"tempo":   {Syntax{"tempo BPM", false, false, 1, 1}, func(e *edit) error { return e.fields().set("tempo", e.cmd.Arg(0)) }},
	"add":     {Syntax{"add CHANNEL TYPE", true, false, 1, 1}, (*edit).add},
	"remove":  {Syntax{"remove CHANNEL[/N|/sendN] | sceneN | markerN | mappingN", true, false, 0, 0}, (*edit).remove},
	"move":    {Syntax{"move CHANNEL[/N] PLACE", true, false, 1, 1}, (*edit).move},
	"channel": {Syntax{"channel [NAME]", false, false, 0, 1}, (*edit).newChannel},
	"copy":    {Syntax{"copy CHANNEL", true, false, 0, 0}, (*edit).duplicate},
	"send":    {Syntax{"send CHANNEL TO", true, false, 1, 1}, (*edit).send},
	"preset":  {Syntax{"preset CHANNEL/N NAME", true, false, 1, 1}, (*edit).preset},
	"replace": {Syntax{"replace CHANNEL/N TYPE", true, false, 1, 1}, (*edit).replace},
	"reload":  {Syntax{"reload CHANNEL/N", true, false, 0, 0}, (*edit).reload},
	"store":   {Syntax{"store SCENE", false, false, 1, 1}, (*edit).store},
	"scene":   {Syntax{"scene SCENE", false, false, 1, 1}, (*edit).recall},
	"map":     {Syntax{"map TARGET MESSAGE", true, true, 1, 1}, (*edit).addMapping},
	"marker":  {Syntax{"marker BAR [NAME]", false, false, 1, 2}, addMarker},
	"change":  {Syntax{"change BAR [BPM] [METRE] | change BAR off", false, false, 2, 3}, setChange},
	"import":  {Syntax{"import FILE", false, false, 1, 1}, (*edit).importFile},
}

// Edits returns the verbs that [Document.Apply] knows.
func Edits() map[string]Syntax {
	all := make(map[string]Syntax, len(edits))
	for verb, e := range edits {
		all[verb] = e.Syntax
	}
	return all
}

// apply returns the session after a command, and leaves s as it is.
func (s *Session) apply(cmd Command, library nodes.Library, dir string) (*Session, error) {
	verb, known := edits[cmd.Verb]
	if !known {
		return nil, fmt.Errorf("unknown edit %s", quote(cmd.Verb))
	}
	e := &edit{Session: s.clone(), cmd: cmd, library: library, dir: dir}
	place := cmd.Verb
	if c := s.Channel(cmd.Subject); c != nil {
		e.channel, place = e.own(c), "channel "+quote(c.Name)
		if s.Node(cmd.Subject) != nil {
			place = s.Place(cmd.Subject)
		}
	} else if listed := s.sceneIndex(cmd.Subject) >= 0 || s.mappingIndex(cmd.Subject) >= 0 || s.Timeline.markerIndex(cmd.Subject) >= 0; cmd.Subject != 0 && !listed {
		return nil, errors.New("what that refers to is no longer there")
	} else if verb.Target && !verb.Keyed && (cmd.Verb != "remove" || !listed) {
		return nil, errors.New("usage: " + verb.Usage)
	}
	if err := verb.apply(e); err != nil && e.channel == nil {
		return nil, err
	} else if err != nil {
		return nil, within(place, err)
	}
	if e.DiffersOnlyInValues(s) {
		return e.Session, nil
	}
	_, err := e.Order()
	return e.Session, err
}

// node returns the subject, owned.
func (e *edit) node() (*Node, error) {
	i := e.channel.nodeIndex(e.cmd.Subject)
	if i < 0 {
		return nil, fmt.Errorf("%s needs a node, such as %s/1", e.cmd.Verb, suggest.Clip(e.channel.Name))
	}
	return e.channel.own(i), nil
}

func (e *edit) set() error {
	key, text := e.cmd.Arg(0), e.cmd.Arg(1)
	if i := e.sceneIndex(e.cmd.Subject); i >= 0 {
		return e.sceneFields(&e.Scenes[i]).set(key, text)
	}
	if i := e.mappingIndex(e.cmd.Subject); i >= 0 {
		return e.mappingFields(&e.Mappings[i]).set(key, text)
	}
	if i := e.Timeline.markerIndex(e.cmd.Subject); i >= 0 {
		return setMarker(e, i)
	}
	if e.channel == nil {
		return e.fields().set(key, text)
	}
	if i := e.channel.sendIndex(e.cmd.Subject); i >= 0 {
		return e.sendFields(&e.channel.Sends[i]).set(key, text)
	}
	n, err := e.node()
	if err != nil {
		return e.channelFields(e.channel).set(key, text)
	}
	common := e.nodeFields(n)
	if _, err := common.find(key); err == nil || n.Kind == nil {
		return common.set(key, text)
	}
	// A node's own window may move many at once, and sends them in pairs.
	err = n.setParam(key, text, e.dir)
	for i := 2; i < len(e.cmd.Args) && err == nil; i += 2 {
		err = n.setParam(e.cmd.Arg(i), e.cmd.Arg(i+1), e.dir)
	}
	return err
}

func (e *edit) add() error { return e.addNode(e.channel, e.cmd.Arg(0)) }

func (e *edit) addNode(c *Channel, name string) error {
	if len(c.Nodes) == mostNodes {
		return fmt.Errorf("more than the limit of %d nodes", mostNodes)
	}
	n := &Node{ID: newID(), Type: name}
	n.bind(e.library)
	c.Nodes = append(c.Nodes, n)
	return n.Missing
}

func (e *edit) remove() error {
	if i := e.Timeline.markerIndex(e.cmd.Subject); i >= 0 {
		t := e.ownTimeline()
		t.Markers = slices.Delete(t.Markers, i, i+1)
		return nil
	}
	defer e.forget(e.cmd.Subject)
	c := e.channel
	if c == nil {
		return nil
	}
	switch node, send := c.nodeIndex(e.cmd.Subject), c.sendIndex(e.cmd.Subject); {
	case node >= 0:
		c.Nodes = slices.Delete(c.Nodes, node, node+1)
	case send >= 0:
		c.Sends = slices.Delete(c.Sends, send, send+1)
	case c.Name == Master:
		return errors.New("every session keeps its Master")
	default:
		e.removeChannel(c.ID)
	}
	return nil
}

func (e *edit) move() error {
	if i := e.channel.nodeIndex(e.cmd.Subject); i >= 0 {
		return moveTo(e.channel.Nodes, i, e.cmd.Arg(0))
	}
	if e.channel.ID != e.cmd.Subject || e.channel.Name == Master {
		return errors.New("only nodes, and channels other than Master, can move")
	}
	return moveTo(e.Channels[:len(e.Channels)-1], slices.Index(e.Channels, e.channel), e.cmd.Arg(0))
}

// moveTo moves an item within a list, to a place counted from 1.
func moveTo[T any](list []T, from int, place string) error {
	to, err := strconv.Atoi(place)
	if err != nil || to < 1 || to > len(list) {
		return fmt.Errorf("%s is not a place from 1 to %d", quote(place), len(list))
	}
	item := list[from]
	copy(list, slices.Insert(slices.Delete(slices.Clone(list), from, from+1), to-1, item))
	return nil
}

func (s *Session) addChannel(name string) (*Channel, error) {
	if len(s.Channels) > mostChannels {
		return nil, errTooManyChannels
	}
	c := &Channel{ID: newID(), Output: s.Master().ID, MIDI: MIDI{High: highestKey}}
	if err := s.rename(c, name); err != nil {
		return nil, err
	}
	s.Channels = slices.Insert(s.Channels, len(s.Channels)-1, c)
	return c, nil
}

// FreeName returns name, with a number after it if a channel has it already.
func (s *Session) FreeName(name string) string {
	free := name
	for n := 2; slices.ContainsFunc(s.Channels, func(c *Channel) bool { return c.Name == free }); n++ {
		free = fmt.Sprintf("%s %d", name, n)
	}
	return free
}

func (e *edit) newChannel() error {
	name := e.cmd.Arg(0)
	if name == "" {
		name = e.FreeName("Channel")
	}
	_, err := e.addChannel(name)
	return err
}

func (e *edit) duplicate() error {
	twin, err := e.addChannel(e.FreeName(e.channel.Name))
	if err != nil {
		return err
	}
	id, name := twin.ID, twin.Name
	*twin = *e.channel
	twin.ID, twin.Name = id, name
	twin = e.own(twin)
	for i := range twin.Nodes {
		n := twin.own(i)
		n.Model = n.ID
		n.ID = newID()
	}
	for i := range twin.Sends {
		twin.Sends[i].ID = newID()
	}
	return nil
}

func (e *edit) send() error {
	c := e.channel
	if len(c.Sends) == mostSends {
		return fmt.Errorf("more than the limit of %d sends", mostSends)
	}
	c.Sends = append(c.Sends, Send{ID: newID()})
	return e.link(&c.Sends[len(c.Sends)-1].To, e.cmd.Arg(0))
}

func (e *edit) reload() error {
	n, err := e.node()
	if err == nil {
		n.Reloads++
		n.dropMisfits()
		n.bind(e.library)
	}
	return err
}
