package wire

import "tutti/nodes"

// Sync is a transport in fixed sizes. It is [nodes.Sync.InOneMetre], since a node may find
// its bars by dividing the beat.
type Sync struct {
	Tempo       nodes.Tempo
	Beat        nodes.Beats
	Position    nodes.Frames
	Count, Unit uint16

	Playing, Recording, CountingIn bool
	_                              byte
}

// Song is what [Sync] leaves out. An older host leaves it zero.
type Song struct {
	Beat       nodes.Beats // with no jump where the metre changes
	OriginBeat nodes.Beats
	OriginBar  int64
	Resume     nodes.Place
}

// SyncOf packs a transport's state.
func SyncOf(s nodes.Sync) (Sync, Song) {
	packed := Sync{
		Tempo: s.Tempo, Beat: s.InOneMetre().Beat, Position: s.Position, Count: uint16(s.Metre.Count), Unit: uint16(s.Metre.Unit),
		Playing: s.Playing, Recording: s.Recording, CountingIn: s.CountingIn,
	}
	return packed, Song{Beat: s.Beat, OriginBeat: s.Origin.Beat, OriginBar: int64(s.Origin.Bar), Resume: s.Resume}
}

// At unpacks it.
func (s Sync) At(rate nodes.Rate, song Song) nodes.Sync {
	if song.OriginBar != 0 {
		s.Beat = song.Beat
	}
	return nodes.Sync{
		Rate: rate, Tempo: s.Tempo, Beat: s.Beat, Position: s.Position, Metre: nodes.Metre{Count: int(s.Count), Unit: int(s.Unit)},
		Playing: s.Playing, Recording: s.Recording, CountingIn: s.CountingIn,
		Origin: nodes.BarLine{Beat: song.OriginBeat, Bar: int(song.OriginBar)}, Resume: song.Resume,
	}
}
