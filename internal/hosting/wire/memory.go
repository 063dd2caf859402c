package wire

import (
	"bytes"
	"os"
	"sync/atomic"
	"unsafe"

	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Magic is the first and the last word of the memory. A node that has
// overwritten either is not to be believed.
const Magic = 0x69747554

// The room for MIDI in a block, and for a parameter's text.
const (
	MostHeard = 2048
	MostSaid  = 1024
	TextSize  = 16
)

// loudest is 120 dB over full scale. No sound is, but stray bytes are.
const loudest = 1e6

// Sane reports whether a figure from a node, such as its audio's peak, may be believed.
func Sane(x float32) bool { return -loudest < x && x < loudest }

// Header is the fixed part of the memory. The parameters follow it, then six
// buffers of audio, and then [Magic]. What a feature adds comes after that.
type Header struct {
	Magic   uint32
	Request atomic.Uint32 // the host counts its blocks
	Done    atomic.Uint32 // the node sets this to Request, last of all
	Frames  uint32

	// From the node, at any time.
	Latency  atomic.Uint32 // its latest latency report
	Revision atomic.Uint32
	Reading  atomic.Uint32 // a float
	Awake    atomic.Uint32 // from the host: it will look at Done again before it sleeps
	Lead     atomic.Uint64 // a tempo, or 0
	Sent     atomic.Uint32 // with [FeaturePlugin]: how many messages it has sent unasked
	_        [20]byte
	Events   [16]atomic.Uint32 // each is 0, or waits for the host to take it

	// From the host, with each block.
	Sync, Now     Sync
	HostTime, Due latencycomp.HostTime
	Frame, Lag    nodes.Frames
	Device        nodes.DeviceLatency
	ClockEnd      nodes.Frames
	ClockTime     latencycomp.HostTime
	ParamsSerial  uint32
	HasSide       uint32
	Priority, _   int32
	Heard         uint32
	Said          uint32 // from the node, with each block
	Missed        bool   // likewise
	_             [3]byte
	// From the host, to a child that several plugins share: the output is to go on to
	// the node of this connection, counted from 1, as its request of this number.
	Next, NextRequest uint32
	_                 [4]byte
	// From the host, with each block: the rest of Sync and of Now.
	SyncSong, NowSong Song
	_                 [136]byte
	MIDIIn            [MostHeard]nodes.MIDI
	MIDIOut           [MostSaid]nodes.MIDI
}

// Param is a value in fixed sizes. A file's path does not fit, and need not: it
// stays the same for a node's life.
type Param struct {
	Number float64
	Text   [TextSize]byte // padded with zeros
}

// Trimmed returns the text without its padding.
func (p *Param) Trimmed() []byte { return bytes.TrimRight(p.Text[:], "\x00") }

// Shape is what the size of the memory depends on.
type Shape struct {
	Params, MaxBlock int
	SysEx            bool
}

func (s Shape) size() int {
	if s.SysEx {
		return s.basicSize() + int(unsafe.Sizeof(SysExLanes{}))
	}
	return s.basicSize()
}

// basicSize is the size with no feature, up to the second [Magic].
func (s Shape) basicSize() int {
	return int(unsafe.Sizeof(Header{})) + s.Params*int(unsafe.Sizeof(Param{})) + 6*4*s.MaxBlock + 4
}

// Memory is one side's view of what the two share.
type Memory struct {
	*Header
	Params            []Param
	Audio, Side, Send [2][]float32
	SysEx             *SysExLanes // nil unless the shape has them
	// Asked is the bell for Request, and Answered that for Done.
	Asked, Answered realtime.Bell

	end   *uint32
	close func()
}

// Handle is what a host gives a node, to attach to its memory.
type Handle struct {
	Name  string
	Files []*os.File
}

// Close closes this process's copies of the files.
func (h Handle) Close() {
	for _, f := range h.Files {
		_ = f.Close()
	}
}

// Create makes new memory, for a host.
func Create(s Shape) (*Memory, Handle, error) {
	m, h, err := create(s)
	if err == nil {
		m.Magic, *m.end = Magic, Magic
	}
	return m, h, err
}

func view(base unsafe.Pointer, s Shape) *Memory {
	m := &Memory{Header: (*Header)(base), end: (*uint32)(unsafe.Add(base, s.basicSize()-4))}
	if s.SysEx {
		m.SysEx = (*SysExLanes)(unsafe.Add(base, s.basicSize()))
	}
	params := unsafe.Add(base, unsafe.Sizeof(Header{}))
	m.Params = unsafe.Slice((*Param)(params), s.Params)
	audio := unsafe.Slice((*float32)(unsafe.Add(params, s.Params*int(unsafe.Sizeof(Param{})))), 6*s.MaxBlock)
	for _, pair := range []*[2][]float32{&m.Audio, &m.Side, &m.Send} {
		for side := range pair {
			pair[side], audio = audio[:s.MaxBlock:s.MaxBlock], audio[s.MaxBlock:]
		}
	}
	return m
}

// Intact reports whether both ends still hold [Magic].
func (m *Memory) Intact() bool { return m.Magic == Magic && *m.end == Magic }

// Post is the node's end of the remote-control channel. Any thread.
func (m *Memory) Post(e nodes.Event) {
	if _, isReport := e.Latency(); isReport {
		m.Latency.Store(uint32(e))
		return
	}
	// One that is waiting already would count once anyway.
	for i := range m.Events {
		if m.Events[i].CompareAndSwap(0, uint32(e)) || m.Events[i].Load() == uint32(e) {
			return
		}
	}
}

// Close unmaps the memory, which nothing may touch from then on.
func (m *Memory) Close() { m.close() }
