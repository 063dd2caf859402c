package display

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"tutti/internal/media/audiofile"
	"tutti/internal/media/ports"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
)

// fileCheckEvery is how often a file is looked at, in case it has been exported anew.
const fileCheckEvery = 2 * time.Second

// fileView is the waveform of a node's file. The window reads the file itself,
// so that the engine does not have to. The two share what has been decoded.
type fileView struct {
	widgets.Base
	wave *waveform
	k    *kit.Kit
	// file and channels are the indexes of the parameters that say what plays. The second may be -1.
	file, channels int

	shown    fileSource
	modified time.Time // of the file that is drawn
	checked  time.Time
	reading  int // how many goroutines are at work for this view
}

// fileSource is two channels of a file.
type fileSource struct {
	path string
	pair ports.Pair
}

func newFileView(k *kit.Kit, t *nodes.Type, color widgets.Color) *fileView {
	v := &fileView{wave: newWaveform(color), k: k, file: t.Find(nodes.File), channels: -1}
	if t.Side < nodes.DeviceInput {
		v.channels = t.Find(nodes.Inputs)
	}
	v.wave.set("No file yet", nil)
	v.Init(v, v.wave.MinSize(), v.wave.Resize, v.wave)
	return v
}

func (v *fileView) ShowReading(played float32) {
	v.wave.ShowReading(played)
	if v.shown.path != "" && v.reading == 0 && time.Since(v.checked) > fileCheckEvery {
		v.draw(v.modified)
	}
}

func (v *fileView) ShowValues(values nodes.Values) {
	source := fileSource{values[v.file].Text, ports.First}
	if v.channels >= 0 {
		source.pair, _ = ports.Parse(values[v.channels].Text) // The engine has checked it.
	}
	if source == v.shown {
		return
	}
	v.shown = source
	if source.path == "" {
		v.wave.set("No file yet", nil)
		return
	}
	v.wave.set(filepath.Base(source.path), nil)
	v.draw(time.Time{})
}

// draw reads the file in the background, unless it still has the time of the one that is drawn.
func (v *fileView) draw(drawn time.Time) {
	source := v.shown
	ctx, cancel := context.WithCancel(context.Background())
	show := func(caption string, peaks []float32, modified time.Time) {
		v.k.OnMain(func() {
			// The window must not go on decoding a file that nothing plays any more.
			if source != v.shown || !v.inSession(source.path) {
				cancel()
			}
			if source == v.shown {
				v.modified = modified
				v.wave.set(caption, peaks)
			}
		})
	}
	v.reading++
	go func() {
		defer cancel()
		defer v.k.OnMain(func() {
			v.reading--
			v.checked = time.Now()
		})
		var modified time.Time
		if info, err := os.Stat(source.path); err == nil {
			modified = info.ModTime()
		}
		if modified.Equal(drawn) && !drawn.IsZero() {
			return
		}
		peaks, format, err := audiofile.Overview(ctx, source.path, source.pair, waveformPoints, func(share float64) {
			show(fmt.Sprintf("%s: decoding, %.0f%%", filepath.Base(source.path), 100*share), nil, modified)
		})
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			show(err.Error(), nil, modified)
			return
		}
		show(source.caption(format), peaks, modified)
	}()
}

func (v *fileView) inSession(path string) bool {
	for _, c := range v.k.State.Session.Channels {
		for _, n := range c.Nodes {
			if slices.Contains(n.Values, nodes.Value{Text: path}) {
				return true
			}
		}
	}
	return false
}

func (s fileSource) caption(f audiofile.Format) string {
	length := f.Rate.Duration(f.Frames).Round(10 * time.Millisecond)
	text := fmt.Sprintf("%s, %s, %d Hz", filepath.Base(s.path), length, f.Rate)
	if f.Channels > 2 {
		text += fmt.Sprintf(", playing %s of %d channels", s.pair, f.Channels)
	}
	return text
}
