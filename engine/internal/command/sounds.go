package command

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"tutti/engine/control"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/presets"
	"tutti/engine/session"
	"tutti/nodes"
)

// The commands about presets, and about what only plugins have.

// addSoundVerbs also takes over those edits that need more than the session.
func addSoundVerbs(all map[string]verb) {
	named := func(usage string) session.Syntax {
		return session.Syntax{Usage: usage, Target: true, Least: 1, Most: 1}
	}
	all["set"] = verb{Syntax: all["set"].Syntax, quick: quiet(set)}
	all["store"] = verb{Syntax: all["store"].Syntax, quick: quiet(store)}
	all["preset"] = verb{Syntax: all["preset"].Syntax, slow: quiet(choosePreset), sounds: true}
	all["replace"] = verb{Syntax: all["replace"].Syntax, slow: quiet(replaceNode), sounds: true}
	all["presets"] = verb{Syntax: onNode("presets CHANNEL/N"), slow: listPresets}
	all["savepreset"] = verb{Syntax: named("savepreset CHANNEL/N NAME"), slow: quiet(savePreset)}
	all["deletepreset"] = verb{Syntax: named("deletepreset CHANNEL/N NAME"), slow: quiet(deletePreset)}
	all["texts"] = verb{Syntax: session.Syntax{Usage: "texts CHANNEL/N [KEY...]", Target: true, Most: 1}, slow: listTexts}
	all["enter"] = verb{Syntax: session.Syntax{Usage: "enter CHANNEL/N/KEY TEXT", Target: true, Keyed: true, Least: 1, Most: 1}, quick: quiet(enter)}
}

func store(e *Engine, cmd session.Command) error { return presets.StoreScene(e.Controller, cmd) }

func replaceNode(e *Engine, cmd session.Command) error {
	err := jobs.Try("looking for "+cmd.Arg(0), findLimit, func() error {
		e.Types.Await(cmd.Arg(0))
		return nil
	})
	if err != nil {
		return err
	}
	return e.complete(func() error { return e.Edit(cmd) })
}

func presetsOf(e *Engine, cmd session.Command) (presets.List, error) {
	n, _, err := subject(e, cmd)
	if err != nil {
		return presets.List{}, err
	}
	return jobs.Within("listing the presets", findLimit, func(context.Context) (presets.List, error) { return presets.ListFor(n.Kind), nil }, nil)
}

func choosePreset(e *Engine, cmd session.Command) error {
	list, err := presetsOf(e, cmd)
	if err != nil {
		return err
	}
	return e.complete(func() error { return list.Choose(e.Controller, cmd.Subject, cmd.Arg(0)) })
}

func listPresets(e *Engine, cmd session.Command) (Result, error) {
	list, err := presetsOf(e, cmd)
	entries := make([]control.Preset, len(list.Presets))
	for i, p := range list.Presets {
		entries[i] = control.Preset{Name: p.Name, Bank: p.Bank, User: list.IsUsers(i)}
	}
	return answer(entries, err)
}

func savePreset(e *Engine, cmd session.Command) error {
	n, _, err := subject(e, cmd)
	if err != nil {
		return err
	}
	var state *mixer.State
	if n.IsPlugin() {
		e.Loop.Call(func() { state = presets.PluginStates(e.Controller)[n.ID] })
	}
	name := strings.TrimSpace(cmd.Arg(0))
	if err := jobs.Try("saving the preset", findLimit, func() error { return presets.Save(n, name, state) }); err != nil {
		return err
	}
	return e.complete(func() error {
		e.Doc.NamePreset(n.ID, name)
		e.Reload()
		e.Inform("saved the preset %s", name)
		return nil
	})
}

func deletePreset(e *Engine, cmd session.Command) error {
	n, _, err := subject(e, cmd)
	if err != nil {
		return err
	}
	return jobs.Try("deleting the preset", findLimit, func() error { return presets.Remove(n.Kind, cmd.Arg(0)) })
}

// listTexts answers with a plugin's own texts, by the keys of their parameters.
func listTexts(e *Engine, cmd session.Command) (Result, error) {
	n, _, err := subject(e, cmd)
	if err != nil {
		return nil, err
	}
	var params []int
	keys := strings.Fields(strings.Join(cmd.Args, " "))
	for _, key := range keys {
		i, err := n.Kind.Param(key)
		if err != nil {
			return nil, err
		}
		params = append(params, i)
	}
	for i, p := range n.Kind.Params {
		if len(keys) == 0 && p.DefaultText != "" {
			params = append(params, i)
		}
	}
	var texts []string
	if err := e.complete(func() error { return e.Mixer.Nodes.Spell(n.ID, params, &texts) }); err != nil {
		return nil, err
	}
	byKey := map[string]string{}
	for i, text := range texts {
		byKey[n.Kind.Params[params[i]].Key] = text
	}
	return answer(byKey, nil)
}

// pluginParam finds the parameter that a command is about, if that is a plugin's.
func pluginParam(e *Engine, cmd session.Command) (n *session.Node, param int, found bool) {
	n = e.Doc.Session().Node(cmd.Subject)
	if n == nil || !n.IsPlugin() || len(cmd.Args) != 2 {
		return nil, 0, false
	}
	param, err := n.Kind.Param(cmd.Arg(0))
	// A parameter whose own key is one of the host's has that as its alias.
	return n, param, err == nil && n.Kind.Params[param].Key != cmd.Arg(0)+"_"
}

// set is the edit, except that it fires a trigger, and has a plugin read a text that is no number.
func set(e *Engine, cmd session.Command) error {
	n, param, found := pluginParam(e, cmd)
	if !found {
		return e.Edit(cmd)
	}
	p := n.Kind.Params[param]
	v, err := p.Parse(cmd.Arg(1))
	if err == nil && p.Role == nodes.TriggerRole && p.Kind == nodes.Switch && v != p.Default {
		action, _ := n.Kind.Action(p.Key)
		return e.Mixer.Nodes.Act(n.ID, action, e.FrameNow())
	}
	if _, notPlain := strconv.ParseFloat(cmd.Arg(1), 64); err != nil && notPlain != nil {
		return enter(e, cmd)
	}
	return e.Edit(cmd)
}

// enter sets a parameter to what a plugin makes of a text, and failing that to what Tutti does.
func enter(e *Engine, cmd session.Command) error {
	n, param, found := pluginParam(e, cmd)
	cmd.Verb = "set"
	if !found || n.Kind.Params[param].DefaultText == "" {
		return e.Edit(cmd)
	}
	p := n.Kind.Params[param]
	e.Mixer.Nodes.Parse(n.ID, param, cmd.Arg(1), func(v nodes.Value, refusal error) error {
		if refusal == nil && p.Holds(v) {
			cmd.Args = []string{p.Key, p.Format(v)}
		}
		err := e.Edit(cmd)
		if err != nil && refusal != nil {
			return fmt.Errorf("%w, and %w", err, refusal)
		}
		return err
	})
	return nil
}
