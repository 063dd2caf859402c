package looper

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	"tutti/nodes"
)

// savedLoop is a closed layer as a WAV file that any program can open. A last
// chunk holds its beats and origin, as two little-endian 64-bit floats.
type savedLoop struct {
	*layer
	rate nodes.Rate
}

const (
	loopChunk     = "tutl\x10\x00\x00\x00"
	loopChunkSize = len(loopChunk) + 16
)

func (s savedLoop) WriteTo(w io.Writer) (int64, error) {
	tail := binary.LittleEndian.AppendUint64([]byte(loopChunk), math.Float64bits(float64(s.beats)))
	tail = binary.LittleEndian.AppendUint64(tail, math.Float64bits(float64(s.origin)))
	return audiofile.WriteFloat(w, s.rate, s.length(), func(dst dsp.Stereo, at nodes.Frames) { s.Read(dst, at, true) }, tail)
}

// loadLoop reads what savedLoop wrote. Its rate does not matter: a loop is
// always played at the speed that makes it last its beats.
func loadLoop(data []byte) (*layer, error) {
	r, err := audiofile.FromMemory(data)
	if err != nil {
		return nil, err
	}
	l := &layer{}
	tail, ours := bytes.CutPrefix(data[max(0, len(data)-loopChunkSize):], []byte(loopChunk))
	if ours {
		l.beats = nodes.Beats(math.Float64frombits(binary.LittleEndian.Uint64(tail)))
		l.origin = nodes.Beats(math.Float64frombits(binary.LittleEndian.Uint64(tail[8:])))
	}
	if !(l.beats >= 0.25 && l.beats < 1e6 && math.Abs(float64(l.origin)) < 1e9) || r.Frames > mostPages*pageFrames {
		return nil, errors.New("this is not a whole loop that Tutti has saved")
	}
	l.frames.Store(int64(r.Frames))
	part := dsp.NewStereo(peakFrames)
	for at := nodes.Frames(0); at < r.Frames; at += peakFrames {
		r.Read(part[:], at)
		p := l.writablePage(at/pageFrames, func() *page { return new(page) })
		p.add(int(at%pageFrames), part)
	}
	return l, nil
}
