package dock

import (
	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// texts gets a plugin's own texts for the values in view. One question is under way at a time,
// so a knob that is being turned costs no more than the plugin can answer.
type texts struct {
	k       *kit.Kit
	node    session.ID
	params  []nodes.Param
	known   map[int]valueText // by the index of the parameter
	asking  bool
	arrived func()
}

type valueText struct {
	value float64
	text  string // "" if the plugin has none
}

// bind has a knob show the plugin's text, and hand it what is typed. Until the text for a new
// value has come, the last one stands.
func (t *texts) bind(knob *widgets.Knob, param int) {
	p := t.params[param]
	knob.Spell = func(x float64) string {
		switch known := t.known[param]; {
		case known.text != "":
			return known.text
		case x == p.Default.Number:
			return p.DefaultText
		}
		return widgets.Spell(p, x)
	}
	knob.OnType = func(text string) { t.k.Do("enter", t.node, p.Key, text) }
}

// want asks for those of some parameters' texts that are out of date.
func (t *texts) want(params []int, values nodes.Values) {
	if t.asking || t.k.State.Nodes[t.node].Loading {
		return
	}
	var stale []int
	var keys []string
	for _, i := range params {
		if known, has := t.known[i]; t.params[i].DefaultText != "" && (!has || known.value != values[i].Number) {
			stale = append(stale, i)
			keys = append(keys, t.params[i].Key)
		}
	}
	if len(stale) == 0 {
		return
	}
	t.asking = true
	// A plugin that does not answer is flagged by the engine, and its knobs show numbers.
	model.Ask(t.k.Model, model.Command("texts", t.node, keys...), func(byKey map[string]string, _ error) {
		t.asking = false
		for _, i := range stale {
			t.known[i] = valueText{values[i].Number, byKey[t.params[i].Key]}
		}
		t.arrived()
	})
}
