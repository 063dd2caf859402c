package stream

import (
	"maps"
	"sync"
	"time"
	"weak"

	"tutti/internal/dsp"
	"tutti/internal/media/ports"
	"tutti/internal/platform/realtime"
)

// resident is what stays in memory: a short file whole, or both ends of a long one.
// It never changes, so all players of one file share it.
type resident struct {
	front, back dsp.Stereo
	backAt      Frames
	damage      string
}

// from returns the audio from a frame on, or nil if that frame is not resident.
func (r *resident) from(at Frames) (left, right []float32) {
	if at >= 0 && at < Frames(len(r.front[0])) {
		return r.front[0][at:], r.front[1][at:]
	}
	at -= r.backAt
	if at >= 0 && at < Frames(len(r.back[0])) {
		return r.back[0][at:], r.back[1][at:]
	}
	return nil, nil
}

func load(s *Stream) *resident {
	read := func(from, to Frames) dsp.Stereo {
		audio := dsp.NewStereo(int(to - from))
		if s.offline { // Live, the system's upkeep of huge pages stalls the audio thread.
			realtime.PreferHugePages(audio[0])
			realtime.PreferHugePages(audio[1])
		}
		s.file.ReadPair(audio, from, s.pair)
		return audio
	}
	r := &resident{}
	if s.pages <= wholePages {
		r.front = read(0, s.Frames)
	} else {
		r.backAt = min(Frames(s.tailStart)*pageFrames, s.Frames)
		r.front = read(0, headPages*pageFrames)
		r.back = read(r.backAt, s.Frames)
	}
	r.damage = s.file.Warning()
	return r
}

// content tells apart what may be resident.
type content struct {
	path   string
	pair   ports.Pair
	frames Frames
	version
}

var shared = struct {
	sync.Mutex
	all map[content]weak.Pointer[resident]
}{all: map[content]weak.Pointer[resident]{}}

// share returns the resident audio of a file, and loads it unless another stream has.
func share(path string, s *Stream) *resident {
	// A file's time is too coarse to tell two writes apart that were close together.
	if s.file.Early || time.Since(time.Unix(0, s.opened.modified)).Abs() < 20*time.Millisecond {
		return load(s)
	}
	shared.Lock()
	defer shared.Unlock()
	maps.DeleteFunc(shared.all, func(_ content, r weak.Pointer[resident]) bool { return r.Value() == nil })
	key := content{path, s.pair, s.Frames, s.opened}
	r := shared.all[key].Value()
	if r == nil {
		r = load(s)
		shared.all[key] = weak.Make(r)
	}
	return r
}
