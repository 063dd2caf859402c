package looper

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	"tutti/nodes"
)

// savedLoop is a layer that no pass writes to, as a WAV file that any program can open. A
// last chunk holds its beats and origin, as two little-endian 64-bit floats.
type savedLoop struct {
	layer         *layer
	beats, origin nodes.Beats
	rate          nodes.Rate
}

const (
	loopChunk     = "tutl\x10\x00\x00\x00"
	loopChunkSize = len(loopChunk) + 16
)

func (s savedLoop) WriteTo(w io.Writer) (int64, error) {
	tail := binary.LittleEndian.AppendUint64([]byte(loopChunk), math.Float64bits(float64(s.beats)))
	tail = binary.LittleEndian.AppendUint64(tail, math.Float64bits(float64(s.origin)))
	return audiofile.WriteFloat(w, s.rate, s.layer.length(), func(dst dsp.Stereo, at nodes.Frames) { s.layer.Read(dst, at, true) }, tail)
}

// parseChunk reads the end of what savedLoop wrote.
func parseChunk(data []byte) (beats, origin nodes.Beats, ok bool) {
	tail, ours := bytes.CutPrefix(data[max(0, len(data)-loopChunkSize):], []byte(loopChunk))
	if !ours || len(tail) < 16 {
		return 0, 0, false
	}
	beats = nodes.Beats(math.Float64frombits(binary.LittleEndian.Uint64(tail)))
	origin = nodes.Beats(math.Float64frombits(binary.LittleEndian.Uint64(tail[8:])))
	return beats, origin, beats >= 0.01 && beats < 1e6 && math.Abs(float64(origin)) < 1e9
}

// loadLoop reads what savedLoop wrote. Its rate does not matter: a loop is
// always played at the speed that makes it last its beats.
func loadLoop(data []byte) (*layer, error) {
	r, err := audiofile.FromMemory(data)
	if err != nil {
		return nil, err
	}
	beats, origin, ok := parseChunk(data)
	if !ok || r.Frames > longestLoop {
		return nil, errors.New("this is not a whole loop that Tutti has saved")
	}
	l := readLayer(r)
	l.beats, l.origin = beats, origin
	return l, nil
}

func readLayer(r *audiofile.Reader) *layer {
	l := &layer{}
	l.frames.Store(int64(r.Frames))
	for at := nodes.Frames(0); at < r.Frames; at += pageFrames {
		p := new(page)
		r.Read([][]float32{p.audio[0][:], p.audio[1][:]}, at)
		for within := 0; within < pageFrames; within += peakFrames {
			p.measure(within)
		}
		l.pages[at/pageFrames].Store(p)
	}
	return l
}

// LoadFile makes an audio file the loop, from the next bar line of a transport. Any thread but
// the audio one.
func (n *looper) LoadFile(path string, transport func() nodes.Sync) error {
	r, err := audiofile.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }() // It was only read.
	seconds := r.Rate.Duration(r.Frames).Seconds()
	if r.Frames > longestLoop || seconds < shortestLoop {
		longest := r.Rate.Duration(longestLoop).Seconds()
		return fmt.Errorf("%s lasts %.2f s, and a loop has to last from %g to %.0f s", path, seconds, shortestLoop, longest)
	}
	l := readLayer(r)
	beats, known := beatsNotedIn(path)
	head := inSong(transport())
	if !known {
		beats = head.Metre.Bar() * barsFor(seconds*float64(head.Tempo)/60/float64(head.Metre.Bar()))
	}
	l.beats = beats
	l.origin = max(head.NextBar().Beat, head.Resume.Beat)

	s := &n.shelf
	s.take()
	defer s.putBack()
	if s.open {
		return errors.New("the looper is recording: end that first")
	}
	s.loaded = l
	s.loop = savedLoop{layer: l, beats: l.beats, origin: l.origin, rate: n.rate}
	s.revision.Add(1)
	return nil
}

// beatsNotedIn returns the length of a loop that Tutti has written.
func beatsNotedIn(path string) (beats nodes.Beats, ok bool) {
	file, err := os.Open(path)
	if err != nil {
		return 0, false
	}
	defer func() { _ = file.Close() }() // It was only read.
	if _, err := file.Seek(-int64(loopChunkSize), io.SeekEnd); err != nil {
		return 0, false
	}
	tail, _ := io.ReadAll(file) // Too little of it is no chunk.
	beats, _, ok = parseChunk(tail)
	return beats, ok
}

// barsFor guesses the bars of a file that would last so many at the present tempo. If that is
// no whole number, it was made at another tempo, and most loops have 1, 2, 4 or 8.
func barsFor(natural float64) nodes.Beats {
	if whole := math.Round(natural); math.Abs(natural-whole) < 0.01*natural {
		return nodes.Beats(whole)
	}
	return nodes.Beats(max(1, math.Exp2(math.Round(math.Log2(natural)))))
}
