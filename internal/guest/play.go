package guest

import (
	"time"
	"unsafe"

	"tutti/internal/dsp"
	"tutti/internal/realtime"
	"tutti/internal/wire"
	"tutti/latencycomp"
	"tutti/nodes"
)

// idleWait is how soon a closed seat's thread ends, where it cannot be woken.
const idleWait = 200 * time.Millisecond

// spare is room for one set of values. A node may keep those that it has been
// given, so each change needs new room, which the control thread allocates.
type spare struct {
	values nodes.Values
	text   []byte
}

func (s *seat) newSpare() *spare {
	texts := 0
	for _, p := range s.kind.Params {
		if p.Kind > nodes.File {
			texts++
		}
	}
	return &spare{make(nodes.Values, len(s.kind.Params)), make([]byte, 0, texts*wire.TextSize)}
}

// stock is for the control thread, which hears of each change too.
func (s *seat) stock() {
	for slot := s.spares.Back(); slot != nil; slot = s.spares.Back() {
		*slot = s.newSpare()
		s.spares.Push()
	}
}

// read returns the values in the memory, or nil if they have to wait for room.
func (s *seat) read(old nodes.Values) nodes.Values {
	var room *spare
	if slot := s.spares.Front(); slot != nil {
		room = *slot
		s.spares.Pop()
	} else if s.setup.Offline {
		room = s.newSpare()
	} else {
		return nil
	}
	for i := range room.values {
		switch p := &s.memory.Params[i]; {
		case s.kind.Params[i].Kind == nodes.File:
			room.values[i] = old[i]
		case s.kind.Params[i].Kind > nodes.File:
			start := len(room.text)
			room.text = append(room.text, p.Trimmed()...)
			room.values[i].Text = unsafe.String(unsafe.SliceData(room.text[start:]), len(room.text)-start)
		default:
			room.values[i].Number = p.Number
		}
	}
	return room.values
}

// play is the node's audio thread.
func (s *seat) play(values nodes.Values) {
	realtime.Claim()
	dsp.FlushDenormals()
	var done, serial uint32
	var priority int32
	m, b := s.memory, new(nodes.Block)
	for !s.closed.Load() {
		request := m.Request.Load()
		if request == done {
			m.Asked.Wait(done, idleWait)
			continue
		}
		if m.Priority != priority {
			// Just below the host's thread, which can then always give up waiting.
			priority = m.Priority
			realtime.Adopt(realtime.Priority(max(priority-1, 0)))
		}
		if m.ParamsSerial != serial {
			if fresh := s.read(values); fresh != nil {
				values, serial = fresh, m.ParamsSerial
			}
		}
		s.fill(b, values)
		s.node.Process(b)
		m.Missed = b.Missed
		if m.Said = uint32(copy(m.MIDIOut[:], b.Emitted)); s.setup.Offline {
			s.tend()
		}
		done = request
		if m.Done.Store(done); m.Awake.Load() == 0 {
			m.Answered.Ring()
		}
	}
}

func (s *seat) fill(b *nodes.Block, values nodes.Values) {
	m, n, rate := s.memory, int(s.memory.Frames), s.setup.Rate
	*b = nodes.Block{
		Audio: dsp.Slice(m.Audio, 0, n), Values: values, MIDI: m.MIDIIn[:m.Heard], Emitted: m.MIDIOut[:0],
		Sync: m.Sync.At(rate), Now: m.Now.At(rate), HostTime: m.HostTime, Device: m.Device,
		Frame: m.Frame, Clock: latencycomp.ClockAt(rate, m.ClockEnd, m.ClockTime), Lag: m.Lag, Due: m.Due,
	}
	if m.HasSide != 0 {
		b.Side = dsp.Slice(m.Side, 0, n)
	}
	if s.kind.Side == nodes.DeviceLoop {
		b.Send = dsp.Slice(m.Send, 0, n)
		dsp.Clear(b.Send)
	}
}
