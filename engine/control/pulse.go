package control

import (
	"encoding/binary"
	"errors"
	"math"

	"tutti/engine/session"
	"tutti/nodes"
)

// Pulse is all that changes by itself while the engine plays.
type Pulse struct {
	// Sync has the beat and the position that are audible. A client gets it
	// [nodes.Sync.InOneMetre], so that its bars are the engine's.
	Sync   nodes.Sync
	Driver session.ID // the node that drove the transport last
	Load   float32    // the share of each block's time that is used
	Xruns  int
	// Peers are Link's. Phase is how far the band is through its bar, from 0 to 1.
	Peers  int
	Phase  float64
	Meters []Meter
}

// Meter is a channel's two peaks since the last pulse, or a node's reading and its
// load.
type Meter struct {
	ID    session.ID
	Value [2]float32
}

const pulseWords, meterWords = 14, 3

// append encodes the pulse as 64-bit floats, which hold every field exactly.
func (p *Pulse) append(b []byte) []byte {
	put := func(words ...float64) {
		for _, w := range words {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(w))
		}
	}
	flag := func(on bool) float64 {
		if on {
			return 1
		}
		return 0
	}
	s := p.Sync.InOneMetre()
	put(float64(s.Rate), float64(s.Tempo), float64(s.Metre.Count), float64(s.Metre.Unit),
		flag(s.Playing), flag(s.Recording), flag(s.CountingIn), float64(s.Beat), float64(s.Position),
		float64(p.Driver), float64(p.Load), float64(p.Xruns), float64(p.Peers), p.Phase)
	for _, m := range p.Meters {
		put(float64(m.ID), float64(m.Value[0]), float64(m.Value[1]))
	}
	return b
}

func parsePulse(b []byte) (*Pulse, error) {
	w := make([]float64, len(b)/8)
	if _, err := binary.Decode(b, binary.LittleEndian, w); err != nil || len(w) < pulseWords {
		return nil, errors.New("the engine sent a short pulse")
	}
	p := &Pulse{
		Sync: nodes.Sync{
			Rate: nodes.Rate(w[0]), Tempo: nodes.Tempo(w[1]), Metre: nodes.Metre{Count: int(w[2]), Unit: int(w[3])},
			Playing: w[4] != 0, Recording: w[5] != 0, CountingIn: w[6] != 0, Beat: nodes.Beats(w[7]), Position: nodes.Frames(w[8]),
		},
		Driver: session.ID(w[9]), Load: float32(w[10]), Xruns: int(w[11]), Peers: int(w[12]), Phase: w[13],
	}
	for w = w[pulseWords:]; len(w) >= meterWords; w = w[meterWords:] {
		p.Meters = append(p.Meters, Meter{session.ID(w[0]), [2]float32{float32(w[1]), float32(w[2])}})
	}
	return p, nil
}
