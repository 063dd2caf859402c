package nodeserver

import (
	"unsafe"

	"tutti/internal/dsp"
	"tutti/internal/hosting/wire"
	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
	"tutti/nodes"
)

// spare is room for one set of values. A node may keep those that it has been
// given, so each change needs new room, which the control thread allocates.
type spare struct {
	values nodes.Values
	text   []byte
}

func (s *instance) newSpare() *spare {
	texts := 0
	for _, p := range s.kind.Params {
		if p.Kind > nodes.File {
			texts++
		}
	}
	return &spare{make(nodes.Values, len(s.kind.Params)), make([]byte, 0, texts*wire.TextSize)}
}

// refillSpares is called for each update from the host, always by the same goroutine.
func (s *instance) refillSpares() {
	for slot := s.spares.Back(); slot != nil; slot = s.spares.Back() {
		*slot = s.newSpare()
		s.spares.Push()
	}
}

// read returns the values in the memory, or nil if they have to wait for room.
func (s *instance) read(old nodes.Values) nodes.Values {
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

// play is the node's audio thread. It answers a last request even when it is closed,
// since another node may be waiting for the output.
func (s *instance) play() {
	realtime.Claim()
	defer realtime.Resign()
	dsp.FlushDenormals()
	var seen uint32
	var priority int32
	m := s.memory
	for closed := false; !closed; {
		closed = s.closed.Load()
		request := m.Request.Load()
		if request == seen {
			if !closed {
				m.Asked.Wait(seen, realtime.Idle)
			}
			continue
		}
		if m.Priority != priority {
			// Just below the host's thread, which can then always give up waiting.
			priority = m.Priority
			realtime.Adopt(realtime.Priority(max(priority-1, 0)))
		}
		seen = request
		s.serve(request)
	}
}

// serve answers a request, and then those of the nodes that the output goes on to.
// So a chain costs one wake-up each way.
func (s *instance) serve(request uint32) {
	m := s.memory
	if !m.Missed {
		s.process()
	}
	next, nextRequest := s.passOn(), m.NextRequest
	m.Done.Store(request)
	if next != nil {
		next.serve(nextRequest)
		next.memoryUsers.Add(-1)
	}
	if m.Awake.Load() == 0 {
		m.Answered.Ring()
	}
}

func (s *instance) process() {
	m, serial := s.memory, s.serial.Load()
	if m.ParamsSerial != serial {
		if fresh := s.read(s.values); fresh != nil {
			s.values, serial = fresh, m.ParamsSerial
		}
	}
	s.fill(&s.block, s.values)
	s.node.Process(&s.block)
	m.Missed = s.block.Missed
	m.Said = uint32(copy(m.MIDIOut[:], s.block.Emitted))
	if m.SysEx != nil {
		m.SysEx.Out.Write(s.saidSysEx)
	}
	if s.setup.Offline {
		s.tick()
	}
	s.serial.Store(serial)
}

// passOn gives the output to the next node, if there is one, and returns that node, counted
// among its memory's users. If the host would refuse this output, the next node misses the block.
func (s *instance) passOn() *instance {
	m := s.memory
	if m.Next == 0 || int(m.Next) > len(s.siblings) {
		return nil
	}
	next := s.siblings[m.Next-1].Load()
	if next == nil {
		return nil
	}
	next.memoryUsers.Add(1)
	if next.closed.Load() {
		next.memoryUsers.Add(-1)
		return nil
	}
	audio := dsp.Copy(next.memory.Audio, dsp.Slice(m.Audio, 0, int(m.Frames)))
	next.memory.Missed = m.Missed || !wire.Sane(dsp.Peak(audio[0])) || !wire.Sane(dsp.Peak(audio[1]))
	return next
}

func (s *instance) fill(b *nodes.Block, values nodes.Values) {
	m, rate := s.memory, s.setup.Rate
	n := int(m.Frames)
	*b = nodes.Block{
		Audio: dsp.Slice(m.Audio, 0, n), Values: values, MIDI: m.MIDIIn[:m.Heard], Emitted: m.MIDIOut[:0],
		Sync: m.Sync.At(rate, m.SyncSong), Now: m.Now.At(rate, m.NowSong), HostTime: m.HostTime, Device: m.Device,
		Frame: m.Frame, Clock: latencycomp.ClockAt(rate, m.ClockEnd, m.ClockTime), Lag: m.Lag, Due: m.Due,
	}
	if m.SysEx != nil {
		b.SysEx, _ = m.SysEx.In.Read(s.heardSysEx) // A node believes its host.
		s.saidSysEx.Clear()
		b.EmittedSysEx = s.saidSysEx
	}
	if m.HasSide != 0 {
		b.Side = dsp.Slice(m.Side, 0, n)
	}
	if s.kind.Side == nodes.DeviceLoop {
		b.Send = dsp.Slice(m.Send, 0, n)
		dsp.Clear(b.Send)
	}
}
