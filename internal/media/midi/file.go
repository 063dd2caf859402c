package midi

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"tutti/internal/platform/safefile"
	"tutti/nodes"
)

// gomidi's reader panics on SMPTE time, loses running status after a meta event
// and allocates what a length claims, so files are read here.

const (
	largestFile = 32 << 20
	mostEvents  = 2_000_000
)

// The meta events that matter here.
const (
	metaTempo      = "\x51"
	metaMetre      = "\x58"
	metaEndOfTrack = "\x2F"
)

// DrumChannel is General MIDI's channel 10, counted from 0.
const DrumChannel = 9

// Song is a MIDI file, with its tracks merged.
type Song struct {
	Events []Timed
	End    Timed // where the last track ends
	// Metrical is false for a file in SMPTE time, which has no beats.
	Metrical bool
	Warning  string
	// Tempo and Metre are those at the first note. TempoChanges means that another tempo comes later.
	Tempo        nodes.Tempo
	Metre        nodes.Metre
	TempoChanges bool

	lastStruck      nodes.Beats // where the last note begins
	lastBeatSeconds float64     // the length of a beat at the end
}

// Timed is a message with its place, in beats and by the file's own tempo.
type Timed struct {
	Beat    nodes.Beats
	Seconds float64
	nodes.MIDI
}

// ReadFile reads a standard MIDI file of type 0 or 1. Its errors name the file.
func ReadFile(path string) (*Song, error) {
	song, err := readFile(path)
	return song, safefile.Explain("read", path, err)
}

func readFile(path string) (*Song, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, largestFile+1))
	if len(data) > largestFile {
		err = fmt.Errorf("it is larger than the limit of %d MB", largestFile>>20)
	}
	if err != nil {
		return nil, err
	}
	return Decode(data)
}

// tick is an event of a track: a message, or else a tempo.
type tick struct {
	at    int64
	tempo int // microseconds a beat
	nodes.MIDI
}

type decoder struct {
	ticks   []tick
	end     int64
	metre   nodes.Metre
	warning string
}

// Decode reads a file's content. Damage ends a track early, with a warning.
func Decode(data []byte) (*Song, error) {
	// This also looks past a RIFF wrapper, or a MacBinary header.
	start := bytes.Index(data[:min(len(data), 4096)], []byte("MThd"))
	if start < 0 || len(data) < start+14 {
		return nil, errors.New("this is not a MIDI file")
	}
	data = data[start:]
	format := binary.BigEndian.Uint16(data[8:])
	division := binary.BigEndian.Uint16(data[12:])
	if format > 1 {
		return nil, fmt.Errorf("this is a MIDI file of type %d; save it as type 0 or 1", format)
	}
	if division == 0 || division&0x8000 != 0 && division&0xFF == 0 {
		return nil, errors.New("its header gives a time division of 0")
	}
	var d decoder
	for len(data) >= 8 {
		size := min(int64(binary.BigEndian.Uint32(data[4:])), int64(len(data)-8))
		if string(data[:4]) == "MTrk" {
			d.track(data[8 : 8+size])
		}
		data = data[8+size:]
	}
	if len(d.ticks) > mostEvents {
		return nil, fmt.Errorf("it has more than the limit of %d events", mostEvents)
	}
	song := d.time(division)
	if len(song.Events) == 0 {
		return nil, errors.New(cmp.Or(d.warning, "it holds no notes"))
	}
	return song, nil
}

func (d *decoder) track(data []byte) {
	giveUp := func() {
		data = nil
		d.warning = "part of the file is damaged or missing"
	}
	take := func(n int) []byte {
		if n < 0 || n > len(data) {
			giveUp()
			return nil
		}
		taken := data[:n]
		data = data[n:]
		return taken
	}
	// number reads a variable-length quantity.
	number := func() (n int) {
		for i := range min(4, len(data)) {
			n = n<<7 | int(data[i]&0x7F)
			if data[i] < 0x80 {
				take(i + 1)
				return n
			}
		}
		giveUp()
		return 0
	}
	var at int64
	var running byte
	for len(data) > 0 && len(d.ticks) <= mostEvents {
		delta := number()
		if len(data) == 0 {
			giveUp()
			return
		}
		at += int64(delta)
		status := running
		if data[0] >= 0x80 {
			status = take(1)[0]
		}
		switch {
		case status == 0xFF:
			kind := string(take(1))
			body := take(number())
			switch {
			case kind == metaTempo && len(body) == 3:
				d.ticks = append(d.ticks, tick{at: at, tempo: int(body[0])<<16 | int(body[1])<<8 | int(body[2])})
			case kind == metaMetre && len(body) >= 2 && at == 0:
				d.metre = nodes.Metre{Count: int(body[0]), Unit: 1 << min(body[1], 8)}
			case kind == metaEndOfTrack:
				data = nil
			}
		case status == 0xF0 || status == 0xF7:
			take(number())
		case status < 0x80 || status > 0xF0:
			giveUp()
			return
		default:
			running = status
			if m, ok := Parse(append([]byte{status}, take(Size(status)-1)...)); ok {
				d.ticks = append(d.ticks, tick{at: at, MIDI: m})
			}
		}
		d.end = max(d.end, at)
	}
}

// time merges the tracks, and turns ticks into beats and seconds.
func (d *decoder) time(division uint16) *Song {
	slices.SortStableFunc(d.ticks, func(a, b tick) int { return cmp.Compare(a.at, b.at) })
	song := &Song{Metrical: division&0x8000 == 0, Warning: d.warning}
	perTick := 0.5 / float64(division)
	if !song.Metrical {
		frames := -float64(int8(division >> 8)) // SMPTE frames a second; 29 stands for 29.97
		if frames == 29 {
			frames = 30000.0 / 1001
		}
		perTick = 1 / (frames * float64(division&0xFF))
	}
	var last int64
	for _, t := range append(d.ticks, tick{at: d.end}) {
		song.End = Timed{nodes.Beats(t.at) / nodes.Beats(division), song.End.Seconds + float64(t.at-last)*perTick, t.MIDI}
		last = t.at
		if t.Status != 0 {
			song.Events = append(song.Events, song.End)
		} else if t.tempo > 0 && song.Metrical {
			perTick = float64(t.tempo) / 1e6 / float64(division)
		}
		if t.Kind() == nodes.NoteOn {
			song.lastStruck = song.End.Beat
		}
	}
	song.lastBeatSeconds = perTick * float64(division)
	song.Metre = cmp.Or(d.metre, nodes.Metre{Count: 4, Unit: 4})
	song.Tempo, song.TempoChanges = d.tempo()
	return song
}

// tempo returns the tempo at the first note, and whether any later note is timed by another.
func (d *decoder) tempo() (first nodes.Tempo, changes bool) {
	const defaultBeat = 500_000 // microseconds
	beat, firstBeat := defaultBeat, 0
	var firstAt int64
	for _, t := range d.ticks {
		if t.tempo > 0 {
			beat = t.tempo
		}
		// The tracks are merged, so a tempo may come after a note that it shares a tick with.
		if firstBeat == 0 && t.Kind() == nodes.NoteOn || firstBeat != 0 && t.at == firstAt {
			firstBeat, firstAt = beat, t.at
		}
		changes = changes || t.Status != 0 && firstBeat != 0 && beat != firstBeat
	}
	return 60e6 / nodes.Tempo(cmp.Or(firstBeat, beat)), changes
}
