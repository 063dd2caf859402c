package nodehost

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/wire"
	"tutti/nodes"
)

// pluginEnd is the host's end of [wire.FeaturePlugin], and makes its node an [optional.Plugin].
type pluginEnd struct {
	node   *node
	params []nodes.Param // what the first values are for; the node's mu guards it
	// described is the plugin's latest list of parameters, or nil while it has not changed them.
	described atomic.Pointer[[]nodes.Param]
	received  atomic.Uint32 // counts the messages that the program has sent unasked
}

// textLimit is how long a plugin gets to write or read a value's text, live.
const textLimit = 2 * time.Second

var errNoPlugin = errors.New("only a plugin can do that")

func (p *pluginEnd) isPlugin() bool {
	return p.node.kind.Format != "" && p.node.kind.Format != AppFormat
}

func (p *pluginEnd) speaksPlugin(inst *instance) bool {
	return p.isPlugin() && slices.Contains(inst.features, wire.FeaturePlugin)
}

func (p *pluginEnd) callPlugin(m wire.Message, limit time.Duration) (wire.Message, error) {
	inst := p.node.instance.Load()
	if inst != nil && !p.speaksPlugin(inst) {
		return wire.Message{}, errNoPlugin
	}
	return p.node.call(inst, m, limit)
}

func (p *pluginEnd) UseParams(params []nodes.Param) {
	p.node.mu.Lock()
	defer p.node.mu.Unlock()
	p.params = params
}

// Recall fetches the new state before it returns, so that a crash does not bring back the old one.
func (p *pluginEnd) Recall(r optional.Recall) (before []byte, err error) {
	m := wire.Message{Op: wire.Recall, Data: r.State}
	m.Recall = &r
	reply, err := p.callPlugin(m, startLimit)
	if err == nil && !p.node.setup.Offline {
		ctx, cancel := context.WithTimeout(context.Background(), saveLimit)
		defer cancel()
		_, _ = p.node.FetchState(ctx) // One that comes later is kept all the same.
	}
	return reply.Data, err
}

func (p *pluginEnd) Spell(params []int, values nodes.Values) ([]string, error) {
	m := wire.Message{Op: wire.Spell, Values: values}
	m.Indexes = params
	reply, err := p.callPlugin(m, textLimit)
	texts := make([]string, len(params))
	for i := range min(len(texts), len(reply.Texts)) {
		texts[i] = clip(reply.Texts[i])
	}
	return texts, err
}

func (p *pluginEnd) Parse(param int, text string) (nodes.Value, error) {
	m := wire.Message{Op: wire.Parse, Index: param}
	m.Text = text
	reply, err := p.callPlugin(m, textLimit)
	return reply.Value, err
}

// updateRest tells a plugin of the values that no block carries. The caller holds the node's mu.
func (p *pluginEnd) updateRest(inst *instance, before nodes.Values) {
	if p.speaksPlugin(inst) && optional.DifferOutsideBlocks(before, p.node.values, len(inst.memory.Params)) {
		_, _ = p.node.call(inst, wire.Message{Op: wire.UpdateRest, Values: p.node.values}, updateLimit) // A busy program takes them later.
	}
}

func (p *pluginEnd) onPluginMessage(m wire.Message) {
	if !p.isPlugin() {
		return
	}
	desk := optional.PluginDeskOf(p.node.setup.Desk)
	switch m.Op {
	case wire.Follow:
		desk.Follow(m.Index, m.Value)
	case wire.AskForFile:
		desk.AskForFile(m.Index)
	case wire.Redescribe:
		if described := (nodes.Type{Name: p.node.kind.Name, Params: m.Params}); Vet(&described) == nil {
			p.described.Store(&m.Params)
			desk.Describe(m.Params)
		}
	default:
	}
}

// latestParams returns the list that a restarted plugin is to begin with. The caller holds the node's mu.
func (p *pluginEnd) latestParams() []nodes.Param {
	if described := p.described.Load(); described != nil && len(*described) >= len(p.node.values) {
		return (*described)[:len(p.node.values)]
	}
	return p.params
}

// awaitMessages is for a render. What a program has sent during a block goes another way than
// the audio, and has to be there before the next block, or two renders could differ.
func (p *pluginEnd) awaitMessages(inst *instance) {
	if !p.speaksPlugin(inst) {
		return
	}
	for start := time.Now(); p.received.Load() < inst.memory.Sent.Load(); time.Sleep(50 * time.Microsecond) {
		if inst.failed() || time.Since(start) > startLimit {
			inst.fail(&corrupt)
			return
		}
	}
}
