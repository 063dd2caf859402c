package command

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"tutti/engine/internal/importer"
	"tutti/engine/internal/perform"
	"tutti/engine/session"
	"tutti/internal/platform/suggest"
	"tutti/internal/timing/transport"
)

type handler = func(*Engine, session.Command) (Result, error)

// verb is a command. It has one of the two handlers.
type verb struct {
	session.Syntax
	// quick is one step of the control goroutine. It may start jobs, and the answer waits for
	// those that it tells the loop to expect.
	quick handler
	// slow runs on the client's own goroutine. It may wait, and reaches the engine by steps.
	slow handler

	live      bool // it has no place in a render
	sounds    bool // it is slow, and changes what is heard
	namesFile bool // its argument is a path, which starts from the client's folder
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
		"play":       {Syntax: takes("play", 0, 0), quick: ask(transport.Play)},
		"stop":       {Syntax: takes("stop", 0, 0), quick: ask(transport.Stop)},
		"record":     {Syntax: takes("record", 0, 0), quick: ask(transport.ToggleRecord)},
		"rewind":     {Syntax: takes("rewind", 0, 0), quick: ask(transport.Rewind)},
		"event":      {Syntax: takes("event 1|2|3", 1, 1), quick: quiet(event)},
		"undo":       {Syntax: takes("undo", 0, 0), quick: step((*session.Document).Undo)},
		"redo":       {Syntax: takes("redo", 0, 0), quick: step((*session.Document).Redo)},
		"panic":      {Syntax: takes("panic", 0, 0), quick: quiet(silence)},
		"compensate": {Syntax: takes("compensate on|off", 1, 1), quick: quiet(compensate)},

		"tap":      {Syntax: takes("tap", 0, 0), quick: performs((*perform.Performer).Tap)},
		"note":     {Syntax: session.Syntax{Usage: "note CHANNEL KEY VELOCITY", Target: true, Least: 2, Most: 2}, quick: performs((*perform.Performer).Note)},
		"midi":     {Syntax: takes("midi HEX...", 1, 1), quick: performs((*perform.Performer).Inject)},
		"press":    {Syntax: onKey("press CHANNEL/N/BUTTON"), quick: performs((*perform.Performer).Press)},
		"learn":    {Syntax: onKey("learn TARGET"), quick: performs((*perform.Performer).Learn)},
		"unlearn":  {Syntax: takes("unlearn", 0, 0), quick: performs((*perform.Performer).Learn)},
		"mappings": {Syntax: takes("mappings", 0, 0), quick: query(func(e *Engine) []string { return e.Performer.ListMappings() })},

		"status":  {Syntax: takes("status", 0, 0), quick: query((*Engine).Status)},
		"latency": {Syntax: takes("latency", 0, 0), quick: query((*Engine).Latency)},
		"view":    {Syntax: onNode("view CHANNEL/N"), slow: view},
		"types":   {Syntax: takes("types", 0, 0), slow: listTypes},
		"type":    {Syntax: takes("type TYPE", 1, 1), slow: describeType},

		"loadloop": {Syntax: onLooper("loadloop CHANNEL/N FILE"), slow: quiet(loadLoop), sounds: true, namesFile: true},
		"saveloop": {Syntax: onLooper("saveloop CHANNEL/N FILE"), slow: quiet(saveLoop), namesFile: true},

		"save":     {Syntax: takes("save [FILE]", 0, 1), quick: quiet(save), namesFile: true},
		"snapshot": {Syntax: takes("snapshot FILE", 1, 1), quick: quiet(snapshot), namesFile: true},
		"open":     {Syntax: takes("open FILE", 1, 1), slow: quiet(open), live: true, sounds: true, namesFile: true},
		"new":      {Syntax: takes("new [TEMPLATE]", 0, 1), slow: quiet(startAfresh), live: true, sounds: true},
		"collect":  {Syntax: takes("collect", 0, 0), slow: quiet(collect), live: true, sounds: true},
		"recover":  {Syntax: takes("recover yes|no", 1, 1), slow: quiet(recoverWork), live: true, sounds: true},

		"overwrite": {Syntax: takes("overwrite", 0, 0), quick: quiet(overwrite)},
		"backups":   {Syntax: takes("backups", 0, 0), slow: listBackups, live: true},
		"restore":   {Syntax: takes("restore BACKUP", 1, 1), slow: quiet(restore), live: true, sounds: true},
		"find":      {Syntax: takes("find FILE|FOLDER", 1, 1), slow: quiet(findFiles), live: true, sounds: true, namesFile: true},

		"inspect": {Syntax: takes("inspect FILE|FOLDER", 1, 1), slow: inspect, namesFile: true},
		"stems":   {Syntax: takes("stems FILE|FOLDER", 1, 1), slow: imports(importer.Mono), sounds: true, namesFile: true},
		"pairs":   {Syntax: takes("pairs FILE|FOLDER", 1, 1), slow: imports(importer.Stereo), sounds: true, namesFile: true},

		"devices":   {Syntax: takes("devices", 0, 0), slow: listDevices, live: true},
		"ports":     {Syntax: takes("ports", 0, 0), quick: query(listPorts), live: true},
		"audio":     {Syntax: takes("audio KEY=VALUE...", 1, 6), slow: quiet(chooseAudio), live: true, sounds: true},
		"panel":     {Syntax: takes("panel", 0, 0), slow: quiet(showDriverPanel), live: true},
		"doctor":    {Syntax: takes("doctor", 0, 0), slow: doctor, live: true},
		"calibrate": {Syntax: takes("calibrate [OUTPUT INPUT | forget]", 0, 2), slow: calibrate, live: true},
		"ping":      {Syntax: onNode("ping CHANNEL/N"), slow: pingInsert, live: true, sounds: true},
		"measure":   {Syntax: onNode("measure CHANNEL/N"), slow: measureNode, live: true},
		"sync":      {Syntax: takes("sync KEY=VALUE...", 1, 4), quick: quiet(chooseSync), live: true},
		"link":      {Syntax: takes("link on|off", 1, 1), quick: quiet(chooseSync), live: true},
		"clock":     {Syntax: takes("clock OFFSET_MS|off PORT", 2, 2), quick: quiet(chooseSync), live: true},

		"show":      {Syntax: onNode("show CHANNEL/N"), quick: quiet(present), live: true},
		"rescan":    {Syntax: takes("rescan", 0, 0), quick: quiet(rescan), live: true},
		"favourite": {Syntax: takes("favourite on|off TYPE", 2, 2), quick: quiet(setFavourite), live: true},
		"quit":      {Syntax: takes("quit", 0, 0), slow: quiet(quit), live: true},
	}
	for name, syntax := range session.Edits() {
		all[name] = verb{Syntax: syntax, quick: quiet((*Engine).Edit)}
	}
	all["import"] = verb{Syntax: takes("import FILE|FOLDER", 1, 1), slow: imports(importer.Whole), sounds: true, namesFile: true}
	all["scene"] = verb{Syntax: all["scene"].Syntax, quick: performs((*perform.Performer).CueScene)}
	addSoundVerbs(all)
	return all
}()

// quiet adapts a command that has no result.
func quiet(do func(*Engine, session.Command) error) handler {
	return func(e *Engine, cmd session.Command) (Result, error) { return nil, do(e, cmd) }
}

// performs adapts one of the performer's.
func performs(do func(*perform.Performer, session.Command) error) handler {
	return func(e *Engine, cmd session.Command) (Result, error) { return nil, do(e.Performer, cmd) }
}

// query adapts a command that has only a result.
func query[R any](get func(*Engine) R) handler {
	return func(e *Engine, _ session.Command) (Result, error) { return json.Marshal(get(e)) }
}

// answer encodes a result, unless there is an error.
func answer[R any](result R, err error) (Result, error) {
	if err != nil {
		return nil, err
	}
	return json.Marshal(result)
}

// Usages returns how each command is typed.
func Usages() []string {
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

// CheckScripted refuses a verb that a render's script cannot have.
func CheckScripted(name string) error {
	v, err := lookUp(name)
	if err == nil && v.live {
		err = errNotLive(name)
	}
	return err
}

func errNotLive(name string) error {
	return fmt.Errorf("%s needs a running engine, and has no place in a render", name)
}
