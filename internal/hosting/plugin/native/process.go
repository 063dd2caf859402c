package native

/*
#include "native.h"
*/
import "C"

import (
	"unsafe"

	"tutti/nodes"
)

// Everything in this file is for the audio thread, or for the main thread while
// no block can be under way.

// Value returns a parameter, in the plugin's own units.
func (i *Instance) Value(param int) float64 { return i.values[param] }

// Note records a value that the plugin has already.
func (i *Instance) Note(param int, value float64) { i.values[param] = value }

// Set changes a parameter, with the next block.
func (i *Instance) Set(param int, value float64) {
	b := &i.c.block
	i.values[param] = value
	if !i.queued[param] {
		unsafe.Slice(b.changed, len(i.values))[b.changes] = C.int(param)
		i.queued[param] = true
		b.changes++
	}
}

// Changed reports whether any parameter waits for the next block.
func (i *Instance) Changed() bool { return i.c.block.changes > 0 }

// Outcome is what a block has brought besides audio. Said is valid until the next.
type Outcome struct {
	Said    []nodes.MIDI
	Latency nodes.Frames
	Needy   bool // it has something for Serve
	wishes  C.uint32_t
}

// Process runs n frames. A plugin waits through negative beats as it would while
// stopped, since few expect them.
func (i *Instance) Process(n int, s *nodes.Sync, steady nodes.Frames, heard []nodes.MIDI) Outcome {
	b := &i.c.block
	waiting := s.Beat < 0
	for _, param := range unsafe.Slice(b.changed, b.changes) {
		i.queued[param] = false
	}
	beat, position := max(0, s.Beat), max(0, s.Position)
	var line nodes.BarLine
	if !waiting {
		line.Bar, _ = s.Locate()
		line.Beat = s.BarStart(line.Bar)
	}
	b.frames = C.int(n)
	b.time = C.tp_time{
		tempo: C.double(s.Tempo), beat: C.double(beat), bar_start: C.double(line.Beat),
		position: C.int64_t(position), steady: C.int64_t(steady), bar: C.int32_t(line.Bar), count: C.int32_t(s.Metre.Count), unit: C.int32_t(s.Metre.Unit),
		playing: C.bool(s.Playing && !waiting), recording: C.bool(s.Recording), counting_in: C.bool(s.Playing && waiting),
	}
	b.heard = C.int(copy(messages(b.hears[:]), heard))
	needs := C.tp_process(i.c)
	return Outcome{messages(b.says[:b.said]), nodes.Frames(b.latency), needs != 0, b.wishes}
}

func messages(m []C.tp_midi) []nodes.MIDI {
	return unsafe.Slice((*nodes.MIDI)(unsafe.Pointer(unsafe.SliceData(m))), len(m))
}

// Drive turns what the plugin has asked of the transport into events.
func (o Outcome) Drive(now *nodes.Sync, remote nodes.Remote) {
	toggles := func(on bool, always, start, stop C.uint32_t) bool {
		return o.wishes&always != 0 || o.wishes&start != 0 && !on || o.wishes&stop != 0 && on
	}
	if o.wishes&C.TP_REWIND != 0 {
		remote.Send(nodes.Rewind)
	}
	if toggles(now.Playing, C.TP_TOGGLE_PLAY, C.TP_PLAY, C.TP_PAUSE) {
		remote.Send(nodes.TogglePlay)
	}
	if toggles(now.Recording, C.TP_TOGGLE_RECORD, C.TP_RECORD, C.TP_END_TAKE) {
		remote.Send(nodes.ToggleRecord)
	}
}
