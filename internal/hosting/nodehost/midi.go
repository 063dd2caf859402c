package nodehost

import (
	"tutti/internal/hosting/wire"
	"tutti/internal/media/midi"
	"tutti/nodes"
)

// Everything in this file but newBacklog happens on the audio thread.

// backlog is the MIDI that the program has yet to hear.
type backlog struct {
	messages []nodes.MIDI
	sysEx    *nodes.SysExBuffer // nil for a type that takes none
}

func newBacklog(kind *nodes.Type) backlog {
	l := backlog{messages: make([]nodes.MIDI, 0, wire.MostHeard)}
	if kind.SysEx {
		l.sysEx = nodes.NewSysExBuffer()
	}
	return l
}

// add takes a block's messages. Behind a program that has fallen far behind, it keeps only releases.
func (l *backlog) add(b *nodes.Block) {
	waiting, size := len(l.messages), cap(l.messages)
	for _, m := range b.MIDI {
		count := len(l.messages)
		if count < size && (len(b.MIDI) >= count || midi.Admits(m, count, size)) {
			l.messages = append(l.messages, m)
		}
	}
	for _, m := range b.SysEx {
		m.After = min(waiting+m.After, len(l.messages))
		l.sysEx.Add(m)
	}
}

// age moves what is left after a block to the first frame of the next.
func (l *backlog) age() {
	for i := range l.messages {
		l.messages[i].Frame = 0
	}
	sysEx := l.sysEx.Messages()
	for i := range sysEx {
		sysEx[i].Frame = 0
	}
}

func (l *backlog) clear() {
	l.messages = l.messages[:0]
	l.sysEx.Clear()
}

// moveTo hands everything to the program, with its next block.
func (l *backlog) moveTo(m *wire.Memory) {
	m.Heard = uint32(copy(m.MIDIIn[:], l.messages))
	if m.SysEx != nil {
		m.SysEx.In.Write(l.sysEx)
		m.SysEx.Out.Count = 0
	}
	l.clear()
}

// emit passes on what the program has said, in its order, and reports whether its counts were
// possible. The mixer checks the bytes, and keeps the frames within the block. What answers
// an earlier block is late, and goes on the first frame.
func (a *audioSide) emit(m *wire.Memory, b *nodes.Block, late bool) bool {
	said, sysEx := m.Said, a.saidSysEx
	possible := true
	if m.SysEx != nil {
		sysEx, possible = m.SysEx.Out.Read(sysEx)
	}
	if !possible || said > wire.MostSaid {
		return false
	}
	frame := func(given int32) int32 {
		if late {
			return 0
		}
		return given
	}
	for i, raw := range m.MIDIOut[:said] {
		for ; len(sysEx) > 0 && sysEx[0].After <= i; sysEx = sysEx[1:] {
			b.EmitSysEx(frame(sysEx[0].Frame), sysEx[0].Data)
		}
		message, ok := midi.Parse([]byte{raw.Status, raw.Data1, raw.Data2})
		message.Frame = frame(raw.Frame)
		if ok && b.Emit(message) {
			a.said.Note(message)
		}
	}
	for _, last := range sysEx {
		b.EmitSysEx(frame(last.Frame), last.Data)
	}
	return true
}
