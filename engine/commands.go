package engine

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/platform/suggest"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

type result = json.RawMessage

// verb is a command. It has one of the two functions.
type verb struct {
	session.Syntax
	// run is quick, and serves live play and renders alike.
	run func(*core, session.Command) (result, error)
	// live needs a device or a user. It may take long, so it locks for itself.
	live func(*player, session.Command) (result, error)
}

func takes(usage string, least, most int) session.Syntax {
	return session.Syntax{Usage: usage, Least: least, Most: most}
}

func onNode(usage string) session.Syntax { return session.Syntax{Usage: usage, Target: true} }

func onKey(usage string) session.Syntax {
	return session.Syntax{Usage: usage, Target: true, Keyed: true}
}

var verbs = func() map[string]verb {
	all := map[string]verb{
		"play":       {Syntax: takes("play", 0, 0), run: ask(transport.Play)},
		"stop":       {Syntax: takes("stop", 0, 0), run: ask(transport.Stop)},
		"record":     {Syntax: takes("record", 0, 0), run: ask(transport.ToggleRecord)},
		"rewind":     {Syntax: takes("rewind", 0, 0), run: ask(transport.Rewind)},
		"event":      {Syntax: takes("event 1|2|3", 1, 1), run: quiet((*core).event)},
		"tap":        {Syntax: takes("tap", 0, 0), run: quiet((*core).tap)},
		"undo":       {Syntax: takes("undo", 0, 0), run: step((*session.Document).Undo)},
		"redo":       {Syntax: takes("redo", 0, 0), run: step((*session.Document).Redo)},
		"save":       {Syntax: takes("save [FILE]", 0, 1), run: quiet((*core).save)},
		"snapshot":   {Syntax: takes("snapshot FILE", 1, 1), run: quiet((*core).snapshot)},
		"note":       {Syntax: session.Syntax{Usage: "note CHANNEL KEY VELOCITY", Target: true, Least: 2, Most: 2}, run: quiet((*core).note)},
		"midi":       {Syntax: takes("midi HEX...", 1, 1), run: quiet((*core).inject)},
		"panic":      {Syntax: takes("panic", 0, 0), run: quiet((*core).silence)},
		"press":      {Syntax: onKey("press CHANNEL/N/BUTTON"), run: quiet((*core).pressNow)},
		"learn":      {Syntax: onKey("learn TARGET"), run: quiet((*core).learn)},
		"unlearn":    {Syntax: takes("unlearn", 0, 0), run: quiet((*core).learn)},
		"mappings":   {Syntax: takes("mappings", 0, 0), run: query((*core).listMappings)},
		"view":       {Syntax: onNode("view CHANNEL/N"), run: (*core).view},
		"compensate": {Syntax: takes("compensate on|off", 1, 1), run: quiet((*core).compensate)},
		"status":     {Syntax: takes("status", 0, 0), run: query((*core).status)},
		"latency":    {Syntax: takes("latency", 0, 0), run: query((*core).latency)},
		"types":      {Syntax: takes("types", 0, 0), run: query(func(c *core) nodes.Listing { return c.library.List() })},
		"type":       {Syntax: takes("type TYPE", 1, 1), run: (*core).describeType},

		"open":      {Syntax: takes("open FILE", 1, 1), live: quiet((*player).open)},
		"new":       {Syntax: takes("new [TEMPLATE]", 0, 1), live: quiet((*player).startAfresh)},
		"collect":   {Syntax: takes("collect", 0, 0), live: quiet((*player).collect)},
		"recover":   {Syntax: takes("recover yes|no", 1, 1), live: quiet((*player).recover)},
		"devices":   {Syntax: takes("devices", 0, 0), live: query(func(*player) []control.Offer { return Devices() })},
		"ports":     {Syntax: takes("ports", 0, 0), live: query((*player).listPorts)},
		"audio":     {Syntax: takes("audio KEY=VALUE...", 1, 6), live: quiet((*player).chooseAudio)},
		"calibrate": {Syntax: takes("calibrate [OUTPUT INPUT | forget]", 0, 2), live: (*player).calibrate},
		"ping":      {Syntax: onNode("ping CHANNEL/N"), live: (*player).pingInsert},
		"measure":   {Syntax: onNode("measure CHANNEL/N"), live: (*player).measureNode},
		"sync":      {Syntax: takes("sync KEY=VALUE...", 1, 4), live: quiet((*player).chooseSync)},
		"link":      {Syntax: takes("link on|off", 1, 1), live: quiet((*player).chooseSync)},
		"clock":     {Syntax: takes("clock OFFSET_MS|off PORT", 2, 2), live: quiet((*player).chooseSync)},
		"show":      {Syntax: onNode("show CHANNEL/N"), live: quiet((*player).present)},
		"rescan":    {Syntax: takes("rescan", 0, 0), live: quiet((*player).rescan)},
		"favourite": {Syntax: takes("favourite on|off TYPE", 2, 2), live: quiet((*player).favour)},
		"quit":      {Syntax: takes("quit", 0, 0), live: quiet((*player).quit)},
	}
	for name, syntax := range session.Edits() {
		all[name] = verb{Syntax: syntax, run: quiet((*core).edit)}
	}
	all["scene"] = verb{Syntax: all["scene"].Syntax, run: quiet((*core).cueScene)}
	return all
}()

// quiet adapts a command that has no result.
func quiet[T any](do func(T, session.Command) error) func(T, session.Command) (result, error) {
	return func(on T, cmd session.Command) (result, error) { return nil, do(on, cmd) }
}

// query adapts a command that has only a result.
func query[T, R any](get func(T) R) func(T, session.Command) (result, error) {
	return func(on T, _ session.Command) (result, error) { return json.Marshal(get(on)) }
}

// Commands returns how each command is typed.
func Commands() []string {
	var all []string
	for _, v := range verbs {
		all = append(all, v.Usage)
	}
	slices.Sort(all)
	return all
}

func lookUp(name string) (verb, error) {
	v, known := verbs[name]
	if !known {
		return v, suggest.Unknown("command", name, slices.Sorted(maps.Keys(verbs)))
	}
	return v, nil
}

// parse reads typed words. A file to save, open or import is looked for in dir.
func (c *core) parse(words []string, dir string) (session.Command, error) {
	if len(words) == 0 {
		return session.Command{}, errors.New("no command was given")
	}
	v, err := lookUp(words[0])
	if err != nil {
		return session.Command{}, err
	}
	cmd, err := c.doc.Session().Command(words[0], v.Syntax, words[1:])
	if path := cmd.Arg(0); path != "" && !filepath.IsAbs(path) && slices.Contains([]string{"save", "snapshot", "open", "import"}, cmd.Verb) {
		cmd.Args[0], _ = filepath.Abs(filepath.Join(dir, path))
	}
	return cmd, err
}

func ask(a transport.Action) func(*core, session.Command) (result, error) {
	return quiet(func(c *core, _ session.Command) error { return c.mixer.Transport.Ask(a) })
}

// event takes a remote-control event from a transport panel.
func (c *core) event(cmd session.Command) error {
	n, err := strconv.ParseUint(cmd.Arg(0), 0, 32)
	if err != nil {
		return fmt.Errorf("%q is not a 32-bit event", suggest.Clip(cmd.Arg(0)))
	}
	actions := map[nodes.Event]transport.Action{
		nodes.TogglePlay: transport.TogglePlay, nodes.ToggleRecord: transport.ToggleRecord, nodes.Rewind: transport.Rewind,
	}
	if a, known := actions[nodes.Event(n)]; known {
		return c.mixer.Transport.Ask(a)
	}
	return nil
}

func (c *core) edit(cmd session.Command) error {
	c.changed = true
	return c.doc.Apply(cmd, c.accept)
}

func step(move func(*session.Document) error) func(*core, session.Command) (result, error) {
	return quiet(func(c *core, _ session.Command) error {
		if err := move(c.doc); err != nil {
			return err
		}
		c.changed = true
		return c.mixer.Load(c.doc.Session(), false)
	})
}

func parseSwitch(text string) (bool, error) {
	v, err := nodes.Param{Kind: nodes.Switch}.Parse(text)
	return v.Number != 0, err
}

func (c *core) compensate(cmd session.Command) error {
	on, err := parseSwitch(cmd.Arg(0))
	if err == nil {
		c.uncompensated, c.changed = !on, true
		c.mixer.SetConditions(c.conditions())
	}
	return err
}
