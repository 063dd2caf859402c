package nodeserver

import (
	"tutti/internal/hosting/wire"
	"tutti/nodes"
)

// The node's end of [wire.FeaturePlugin].

func (s *instance) handlePlugin(m wire.Message, reply *wire.Message) (err error) {
	switch {
	case m.Op == wire.Recall && m.Recall != nil:
		m.Recall.State = m.Data
		reply.Data, err = s.Plugin.Recall(*m.Recall)
		s.memory.Revision.Store(uint32(s.Keeper.Revision()))
	case m.Op == wire.Spell:
		reply.Texts, err = s.Plugin.Spell(m.Indexes, m.Values)
	case m.Op == wire.Parse:
		reply.Value, err = s.Plugin.Parse(m.Index, m.Text)
	case m.Op == wire.UpdateRest:
		s.restUpdater.Update(m.Values)
	default:
		err = cannot(m.Op)
	}
	return err
}

func (d desk) Follow(param int, v nodes.Value) {
	d.send(wire.Message{Op: wire.Follow, Index: param, Value: v})
}

func (d desk) Describe(params []nodes.Param) {
	d.send(wire.Message{Op: wire.Redescribe, PluginPart: wire.PluginPart{Params: params}})
}

func (d desk) AskForFile(param int) { d.send(wire.Message{Op: wire.AskForFile, Index: param}) }
