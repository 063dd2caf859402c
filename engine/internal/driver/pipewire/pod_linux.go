package pipewire

import (
	"encoding/binary"
	"math"
	"time"

	"tutti/engine/internal/driver/backend"
	"tutti/latencycomp"
)

// PipeWire encodes values as pods: the size of a body, its type, and the body, padded to eight
// bytes. The body of an object or a sequence is two words and then entries, each of which is two
// words and a pod.

type podType uint32

const (
	podID       podType = 3
	podInt      podType = 4
	podLong     podType = 5
	podFloat    podType = 6
	podBytes    podType = 9
	podObject   podType = 15
	podSequence podType = 16
)

const (
	pairSize        = 8 // of two words
	emptyPodSize    = 2 * pairSize
	entryHeaderSize = 2 * pairSize
)

var native = binary.NativeEndian

func padded(size int) int { return (size + 7) &^ 7 }

// entry is a property of an object, or an event of a sequence.
type entry struct {
	key  uint32 // a property's key, or an event's frame
	tag  uint32 // a property's flags, or an event's kind
	kind podType
	body []byte
}

// entries is those of a pod that have yet to be read.
type entries []byte

// entriesOf returns none unless the pod is whole, and of the given type.
func entriesOf(pod []byte, kind podType) entries {
	if len(pod) < emptyPodSize || podType(native.Uint32(pod[4:])) != kind {
		return nil
	}
	end := pairSize + int64(native.Uint32(pod))
	if end < emptyPodSize || end > int64(len(pod)) {
		return nil
	}
	return pod[emptyPodSize:end]
}

// next takes the first entry. It does not allocate.
func (e *entries) next() (entry, bool) {
	rest := *e
	if len(rest) < entryHeaderSize || int64(native.Uint32(rest[8:])) > int64(len(rest)-entryHeaderSize) {
		return entry{}, false
	}
	end := entryHeaderSize + int(native.Uint32(rest[8:]))
	*e = rest[min(padded(end), len(rest)):]
	return entry{key: native.Uint32(rest), tag: native.Uint32(rest[4:]), kind: podType(native.Uint32(rest[12:])), body: rest[entryHeaderSize:end]}, true
}

// container is an object or a sequence that is being written. It never grows past its room.
type container []byte

// newContainer begins a pod in room, with the two words that its body opens with.
func newContainer(room []byte, kind podType, first, second uint32) container {
	if len(room) < emptyPodSize {
		return nil
	}
	for i, word := range [...]uint32{pairSize, uint32(kind), first, second} {
		native.PutUint32(room[4*i:], word)
	}
	return room[:emptyPodSize:len(room)]
}

// add appends an entry, if it fits.
func (c *container) add(e entry) {
	start := len(*c)
	end := start + entryHeaderSize + padded(len(e.body))
	if end > cap(*c) {
		return
	}
	pod := (*c)[:end]
	clear(pod[start:])
	for i, word := range [...]uint32{e.key, e.tag, uint32(len(e.body)), uint32(e.kind)} {
		native.PutUint32(pod[start+4*i:], word)
	}
	copy(pod[start+entryHeaderSize:], e.body)
	native.PutUint32(pod, uint32(end-pairSize))
	*c = pod
}

// The type and the ID of the parameter that holds a port's latency.
const (
	latencyObject = 0x4000b
	latencyParam  = 15
)

// Its keys.
const (
	keyDirection = iota + 1
	keyLeastBlocks
	keyMostBlocks
	keyLeastFrames
	keyMostFrames
	keyLeastTime
	keyMostTime
)

// delay is a latency as PipeWire states it: the sum of three parts.
type delay struct {
	blocks float32
	frames latencycomp.Frames
	time   time.Duration
}

func (d delay) inFrames(block int, rate latencycomp.Rate) latencycomp.Frames {
	return max(0, latencycomp.Frames(math.Round(float64(d.blocks)*float64(block)))+d.frames+rate.Frames(d.time))
}

// delayRange is the least and the most latency beyond a port.
type delayRange struct{ least, most delay }

func parseLatency(pod []byte) (r delayRange) {
	rest := entriesOf(pod, podObject)
	for e, ok := rest.next(); ok; e, ok = rest.next() {
		d := &r.least
		if e.key == keyMostBlocks || e.key == keyMostFrames || e.key == keyMostTime {
			d = &r.most
		}
		switch {
		case e.key < keyLeastBlocks || e.key > keyMostTime || len(e.body) < 4:
		case e.kind == podFloat:
			d.blocks = math.Float32frombits(native.Uint32(e.body))
		case e.kind == podInt:
			d.frames = latencycomp.Frames(int32(native.Uint32(e.body)))
		case e.kind == podLong && len(e.body) == 8:
			d.time = time.Duration(native.Uint64(e.body))
		}
	}
	return r
}

// latencyPod states the latency that lies behind one of Tutti's ports.
func latencyPod(side backend.Side, r latencycomp.Range) []byte {
	word := func(n uint32) []byte { return native.AppendUint32(nil, n) }
	pod := newContainer(make([]byte, 128), podObject, latencyObject, latencyParam)
	pod.add(entry{key: keyDirection, kind: podID, body: word(uint32(side))})
	pod.add(entry{key: keyLeastFrames, kind: podInt, body: word(uint32(r.Min))})
	pod.add(entry{key: keyMostFrames, kind: podInt, body: word(uint32(r.Max))})
	return pod
}
