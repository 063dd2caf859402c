package bench

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"

	. "tutti/internal/testkit"
)

// scsynth takes a score of OSC bundles, and its synths in a binary format. Both are
// written here, which spares the benchmark SuperCollider's language.

type bigEndian struct{ bytes.Buffer }

func put[T int8 | int16 | int32 | uint64 | float32](b *bigEndian, values ...T) {
	_ = binary.Write(b, binary.BigEndian, values)
}

func (b *bigEndian) name(text string) {
	put(b, int8(len(text)))
	b.WriteString(text)
}

// wire is an output of a unit or, with unit -1, a constant.
type wire struct{ unit, index int32 }

type synthDef struct {
	constants []float32
	units     bigEndian
	count     int32
}

func (d *synthDef) constant(x float64) wire {
	d.constants = append(d.constants, float32(x))
	return wire{-1, int32(len(d.constants) - 1)}
}

// unit adds one at audio rate, and returns its first output.
func (d *synthDef) unit(class string, special int16, outputs int32, inputs ...wire) wire {
	const audio = 2
	d.units.name(class)
	put[int8](&d.units, audio)
	put(&d.units, int32(len(inputs)), outputs)
	put(&d.units, special)
	for _, in := range inputs {
		put(&d.units, in.unit, in.index)
	}
	d.units.Write(bytes.Repeat([]byte{audio}, int(outputs)))
	d.count++
	return wire{d.count - 1, 0}
}

func channelDef(name string, channel int) []byte {
	const times = 2
	var d synthDef
	c := d.constant
	player := d.unit("PlayBuf", 0, 2, c(float64(channel)), c(1), c(1), c(0), c(1), c(0))
	out := []wire{c(0)}
	for side := range int32(2) {
		signal := wire{player.unit, side}
		for band, db := range bandDB {
			signal = d.unit("BPeakEQ", 0, 1, signal, c(bandHz(channel, band)), c(1/bandQ), c(db))
		}
		out = append(out, d.unit("BinaryOpUGen", times, 1, signal, c(math.Pow(10, faderDB/20.0))))
		d.unit("Peak", 0, 1, out[len(out)-1], c(0)) // the meter
	}
	d.unit("Out", 0, 0, out...)

	var b bigEndian
	b.WriteString("SCgf")
	put[int32](&b, 2)
	put[int16](&b, 1)
	b.name(name)
	put(&b, int32(len(d.constants)))
	put(&b, d.constants...)
	put(&b, 0, 0, d.count) // no parameters, and no names for them
	b.Write(d.units.Bytes())
	put[int16](&b, 0)
	return b.Bytes()
}

// osc is the arguments of a message.
type osc struct {
	tags string
	bigEndian
}

func (m *osc) pad() *osc {
	m.Write(make([]byte, -m.Len()&3))
	return m
}

func (m *osc) number(n int) *osc {
	m.tags += "i"
	put(&m.bigEndian, int32(n))
	return m
}

func (m *osc) text(s string) *osc {
	m.tags += "s"
	m.WriteString(s + "\x00")
	return m.pad()
}

func (m *osc) blob(data []byte) *osc {
	m.tags += "b"
	put(&m.bigEndian, int32(len(data)))
	m.Write(data)
	return m.pad()
}

func (b *bigEndian) cue(seconds uint64, address string, m *osc) {
	message := append(new(osc).text(address).text(","+m.tags).Bytes(), m.Bytes()...)
	put(b, int32(20+len(message)))
	b.WriteString("#bundle\x00")
	put(b, seconds<<32)
	put(b, int32(len(message)))
	b.Write(message)
}

// scsynth renders mix64, and returns how long that took.
func scsynth(b *testing.B, home string) (wall float64) {
	var score bigEndian
	for i := range 64 {
		name := string(rune('0' + i))
		score.cue(0, "/b_allocRead", new(osc).number(i).text(loopFile(b, home, i)))
		score.cue(0, "/d_recv", new(osc).blob(channelDef(name, i)))
		score.cue(0, "/s_new", new(osc).text(name).number(1000+i).number(1).number(0))
	}
	score.cue(60, "/c_set", new(osc).number(0).number(0))
	wall, _ = timed(b, "scsynth", "-z", "128", "-i", "0", "-o", "2", "-D", "0", "-V", "-1",
		"-N", File(b, home, "score.osc", score.String()), "_", home+"/scsynth.wav", "48000", "WAV", "float")
	return wall
}
