package pipewire

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"tutti/internal/media/midi"
	"tutti/nodes"
)

func TestMessagesPassThroughASequenceWithoutAllocating(t *testing.T) {
	sysex := slices.Concat([]byte{midi.SysEx}, bytes.Repeat([]byte{7}, 301), []byte{midi.EndSysEx})
	from, to := midi.NewCable(), midi.NewCable()
	from.Receive(3, 5, []byte{0x90, 60, 100})
	from.Receive(3, 6, sysex)
	from.Receive(3, 127, []byte{0xC0, 9})
	from.Out = from.In
	room := make([]byte, 1024)
	var sequences [midi.MostPorts]container
	allocations := testing.AllocsPerRun(10, func() {
		sequences[3] = newContainer(room, podSequence, 0, 0)
		writeEvents(&sequences, from)
		to.In.Clear()
		readEvents(sequences[3], 3, 127, to)
	})
	if allocations != 0 || len(to.In) != 3 {
		t.Fatalf("%g allocations, for %v", allocations, to.In)
	}
	for i, e := range to.In {
		if e.MIDI != from.Out[i].MIDI || !bytes.Equal(to.Bytes(e), from.Bytes(from.Out[i])) {
			t.Errorf("message %d is %v", i, e)
		}
	}

	// A buffer that is cut short anywhere gives nothing.
	for size := range len(sequences[3]) {
		to.In.Clear()
		readEvents(sequences[3][:size], 3, 127, to)
		if len(to.In) > 0 {
			t.Errorf("%d bytes give %v", size, to.In)
		}
	}

	// With too little room for all, it is the long message that is left out.
	sequences[3] = newContainer(room[:len(sequences[3])-1], podSequence, 0, 0)
	writeEvents(&sequences, from)
	readEvents(sequences[3], 3, 127, to)
	if len(to.In) != 2 || to.In[1].Kind() != nodes.ProgramChange {
		t.Errorf("a small buffer holds %v", to.In)
	}
}

func TestALatencyIsBlocksPlusFramesPlusTime(t *testing.T) {
	pod := newContainer(make([]byte, 128), podObject, latencyObject, latencyParam)
	pod.add(entry{key: keyMostBlocks, kind: podFloat, body: native.AppendUint32(nil, math.Float32bits(1.5))})
	pod.add(entry{key: keyMostFrames, kind: podInt, body: native.AppendUint32(nil, 7)})
	pod.add(entry{key: keyMostTime, kind: podLong, body: native.AppendUint64(nil, 1e6)})
	r := parseLatency(pod)
	if least, most := r.least.inFrames(128, 48000), r.most.inFrames(128, 48000); least != 0 || most != 192+7+48 {
		t.Errorf("%d to %d frames", least, most)
	}
}
