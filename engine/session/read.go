package session

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"tutti/nodes"
)

// version is the format that this release writes, and the newest that it reads. Version 2
// only adds keys, so one reader serves both.
const version = 2

// Parse reads the UTF-8 text of a session whose paths start from dir.
func Parse(data []byte, dir string, library nodes.Library) (*Session, error) {
	return parseFrom(data, dir, "", library)
}

// parseFrom also looks in another folder, if there is one, for what is not in the first.
func parseFrom(data []byte, dir, otherDir string, library nodes.Library) (*Session, error) {
	if err := checkSyntax(data); err != nil {
		return nil, err
	}
	top, err := readObject(bytes.TrimSpace(data), false)
	if err != nil {
		return nil, err
	}
	// A newer file may have keys that are unknown here, so this comes first.
	if err := checkVersion(top["version"]); err != nil {
		return nil, err
	}
	r := reader{Session: New(), dir: absolute(dir), otherDir: otherDir, library: library}
	if err := top.fill(r.fields(), "version", "channels", "scenes", "mappings", "changes", "markers"); err != nil {
		return nil, err
	}
	if err := r.readChannels(top); err != nil {
		return nil, err
	}
	if err := top.each("scenes", mostScenes, "", r.readScene); err != nil {
		return nil, err
	}
	if err := r.readTimeline(top); err != nil {
		return nil, err
	}
	if err := top.each("mappings", mostMappings, "", r.readMapping); err != nil {
		return nil, err
	}
	_, err = r.Order()
	return r.Session, err
}

func checkVersion(raw json.RawMessage) error {
	if raw == nil {
		return errors.New(`"version" is missing: is this a Tutti session?`)
	}
	if err := jsonNumber.check(raw); err != nil {
		return within("version", err)
	}
	switch n, _ := strconv.ParseFloat(string(raw), 64); {
	case n > version:
		return fmt.Errorf("version %g is newer than this Tutti, which reads version %d: update Tutti", n, version)
	case n < 1 || n != math.Trunc(n):
		return fmt.Errorf("version %g does not exist; the first is 1", n)
	}
	return nil
}

// fill sets the fields that an object has, and refuses any key that is neither
// a field nor one of the others.
func (o object) fill(all fields, others ...string) error {
	for _, key := range slices.Sorted(maps.Keys(o)) {
		if slices.Contains(others, key) {
			continue
		}
		f, err := all.find(key, others...)
		if err != nil {
			return err
		}
		text, err := f.kind.text(o[key])
		if err == nil {
			err = f.set(text)
		}
		if err != nil {
			return within(key, err)
		}
	}
	return nil
}

type reader struct {
	*Session
	dir      string
	otherDir string
	library  nodes.Library
}

var errTooManyChannels = fmt.Errorf("more than the limit of %d channels", mostChannels)

// readChannels names all channels first, so that a route may lead to a later one.
func (r reader) readChannels(top object) error {
	if top["channels"] == nil {
		return errors.New(`"channels" is missing`)
	}
	items, err := top.list("channels", mostChannels+1)
	if err != nil {
		return err
	}
	if len(items) > mostChannels+1 {
		return errTooManyChannels
	}
	objects := map[*Channel]object{}
	for i, raw := range items {
		if err := r.declare(raw, objects); err != nil {
			return within(fmt.Sprintf("channel %d", i+1), err)
		}
	}
	for _, c := range r.Channels {
		if err := r.readChannel(c, objects[c]); err != nil {
			return err
		}
	}
	return nil
}

func (r reader) declare(raw json.RawMessage, objects map[*Channel]object) error {
	o, err := readObject(raw, false)
	if err != nil {
		return err
	}
	name, err := o.required("name")
	if err != nil {
		return err
	}
	c := r.Master()
	if name != Master || objects[c] != nil {
		c, err = r.addChannel(name)
		if err != nil {
			return err
		}
	}
	objects[c] = o
	return nil
}

func (r reader) readChannel(c *Channel, o object) error {
	place := "channel " + quote(c.Name)
	if o["output"] != nil && o["device"] != nil {
		return within(place, errors.New(`it has both "output" and "device"; keep one`))
	}
	if err := o.fill(r.channelFields(c), "nodes", "sends"); err != nil {
		return within(place, err)
	}
	for _, part := range []struct {
		name string
		most int
		read func(*Channel, object) error
	}{{"node", mostNodes, r.readNode}, {"send", mostSends, r.readSend}} {
		if err := o.each(part.name+"s", part.most, place, func(item object) error { return part.read(c, item) }); err != nil {
			return err
		}
	}
	return nil
}

// each reads the objects in the list under a key, which is a plural.
func (o object) each(key string, most int, place string, read func(object) error) error {
	items, err := o.list(key, most)
	if len(items) > most {
		err = fmt.Errorf("more than the limit of %d %s", most, key)
	}
	if err != nil {
		return within(place, err)
	}
	for i, raw := range items {
		item, err := readObject(raw, false)
		if err == nil {
			err = read(item)
		}
		if err != nil {
			return within(strings.TrimPrefix(fmt.Sprintf("%s, %s %d", place, key[:len(key)-1], i+1), ", "), err)
		}
	}
	return nil
}

func (r reader) readSend(c *Channel, o object) error {
	c.Sends = append(c.Sends, Send{ID: newID()})
	if err := o.fill(r.sendFields(&c.Sends[len(c.Sends)-1])); err != nil {
		return err
	}
	_, err := o.required("to")
	return err
}

func (r reader) readNode(c *Channel, o object) (err error) {
	n := &Node{ID: newID(), base: r.dir, otherBase: r.otherDir}
	c.Nodes = append(c.Nodes, n)
	n.Type, err = o.required("type")
	n.bind(r.library)
	// Unknown keys are reported first, so that a misspelt "type" is not just called missing.
	if err := o.fill(r.nodeFields(n), "type", "params", "state", "plugin", "last_preset"); err != nil {
		return err
	}
	if err == nil {
		err = n.readPlugin(o)
	}
	if err == nil && o["state"] != nil {
		err = r.readState(n, o)
	}
	if err == nil && o["params"] != nil {
		n.params, err = readObject(o["params"], !n.ours())
		err = within("params", err)
	}
	n.bind(r.library)
	if err == nil && n.ours() {
		return n.Missing
	}
	return err
}

func (r reader) readState(n *Node, o object) (err error) {
	n.state, err = o.required("state")
	if err != nil {
		return err
	}
	if _, err := (nodes.Param{Kind: nodes.File}).Parse(n.state); err != nil {
		return within("state", err)
	}
	n.State = n.find(n.state)
	return nil
}
