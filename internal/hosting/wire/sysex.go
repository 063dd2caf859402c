package wire

import "tutti/nodes"

// SysExLane is the system exclusive messages of one block, in one direction.
type SysExLane struct {
	Count   uint32
	Entries [nodes.MostSysEx]SysExEntry
	// Bytes has the messages themselves, one straight after the other.
	Bytes [nodes.MostSysExBytes]byte
}

// SysExEntry is [nodes.SysEx] in fixed sizes.
type SysExEntry struct {
	Frame       int32
	After, Size uint32
}

// SysExLanes is the part of the memory that [FeatureSysEx] adds, after all the rest.
type SysExLanes struct{ In, Out SysExLane }

// Write fills the lane with the messages of a buffer, which always fit.
func (l *SysExLane) Write(from *nodes.SysExBuffer) {
	messages, used := from.Messages(), 0
	for i, m := range messages {
		l.Entries[i] = SysExEntry{Frame: m.Frame, After: uint32(m.After), Size: uint32(len(m.Data))}
		used += copy(l.Bytes[used:], m.Data)
	}
	l.Count = uint32(len(messages))
}

// Read appends the lane's messages to a list, where their bytes are still the lane's. It
// returns false if a count is impossible. Each word is read once, since the other side may
// change it between a check and its use.
func (l *SysExLane) Read(list []nodes.SysEx) ([]nodes.SysEx, bool) {
	count, rest := l.Count, l.Bytes[:]
	if count > nodes.MostSysEx {
		return list, false
	}
	for _, e := range l.Entries[:count] {
		if e.Size > uint32(len(rest)) || e.After > MostHeard {
			return list, false
		}
		list = append(list, nodes.SysEx{Frame: e.Frame, After: int(e.After), Data: rest[:e.Size:e.Size]})
		rest = rest[e.Size:]
	}
	return list, true
}
