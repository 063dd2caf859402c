package nodes

// The limits of system exclusive messages. What goes beyond them is dropped whole, never cut short.
const (
	// LongestSysEx is the most bytes in one message, with its F0 and F7.
	LongestSysEx = 16 << 10
	// MostSysEx is the most messages that a node hears, or emits, in one block.
	MostSysEx = 256
	// MostSysExBytes is the most bytes that those messages may have together.
	MostSysExBytes = 2 * LongestSysEx
)

// SysEx is a system exclusive message, at a frame of a block.
type SysEx struct {
	Frame int32
	// After is how many of the block's [MIDI] messages come before this one. It keeps
	// a reset ahead of the program change that follows it on the same frame.
	After int
	// Data is the whole message, from F0 to F7. It lasts only until Process returns.
	Data []byte
}

// SysExBuffer is the system exclusive messages of one block, with room for their bytes.
// Only hosts need it. Only its constructor allocates.
type SysExBuffer struct {
	messages []SysEx
	bytes    []byte
}

// NewSysExBuffer returns an empty buffer.
func NewSysExBuffer() *SysExBuffer {
	return &SysExBuffer{make([]SysEx, 0, MostSysEx), make([]byte, 0, MostSysExBytes)}
}

// Add copies a message into the buffer, and reports whether there was room. A nil buffer has none.
func (s *SysExBuffer) Add(m SysEx) bool {
	if s == nil || len(s.messages) == MostSysEx || len(s.bytes)+len(m.Data) > MostSysExBytes {
		return false
	}
	start := len(s.bytes)
	s.bytes = append(s.bytes, m.Data...)
	m.Data = s.bytes[start:len(s.bytes):len(s.bytes)]
	s.messages = append(s.messages, m)
	return true
}

// Messages returns what has been added, in order. It lasts until the next Clear.
func (s *SysExBuffer) Messages() []SysEx {
	if s == nil {
		return nil
	}
	return s.messages
}

// Clear empties the buffer.
func (s *SysExBuffer) Clear() {
	if s != nil {
		s.messages = s.messages[:0]
		s.bytes = s.bytes[:0]
	}
}

// EmitSysEx sends a copy of a whole message, from F0 to F7, down the chain, after all that the
// node has emitted so far. The node's type needs [Type.Speaks] and [Type.SysEx]. It returns
// false if the block has no room left, or if the host carries no such messages.
func (b *Block) EmitSysEx(frame int32, data []byte) bool {
	return len(data) <= LongestSysEx && b.EmittedSysEx.Add(SysEx{Frame: frame, After: len(b.Emitted), Data: data})
}
