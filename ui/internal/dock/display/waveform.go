package display

import (
	"image"
	"image/draw"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/internal/widgets"
)

const waveformPoints = 800

// waveform draws peaks and a play head, under a caption.
type waveform struct {
	widgets.Base
	peaks   []float32
	played  float32
	picture *canvas.Raster
	head    *canvas.Rectangle
	caption *widgets.Label
}

func newWaveform(color widgets.Color) *waveform {
	v := &waveform{head: widgets.Box(widgets.Text, 0), caption: widgets.NewLabel("", 11, widgets.Dim)}
	ink := image.NewUniform(widgets.Tint(color, 1))
	v.picture = canvas.NewRaster(func(width, height int) image.Image {
		picture := image.NewRGBA(image.Rect(0, 0, width, height))
		for x := 0; x < width && len(v.peaks) > 0; x++ {
			reach := int(min(v.peaks[x*len(v.peaks)/width], 1) * float32(height) / 2)
			draw.Draw(picture, image.Rect(x, height/2-reach, x+1, height/2+reach+1), ink, image.Point{}, draw.Src)
		}
		return picture
	})
	well := widgets.Box(widgets.Well, 4)
	v.Init(v, fyne.NewSize(400, 0), func(size fyne.Size) {
		widgets.Place(well, 0, 0, size.Width, size.Height)
		widgets.Place(v.caption, 8, 2, size.Width-16, 20)
		widgets.Place(v.picture, 4, 24, size.Width-8, size.Height-28)
		widgets.Place(v.head, 3+float32(int(v.played*(size.Width-8))), 24, 2, size.Height-28)
	}, well, v.picture, v.head, v.caption)
	return v
}

func (v *waveform) set(caption string, peaks []float32) {
	v.caption.SetText(caption)
	widgets.Reveal(v.head, len(peaks) > 0)
	if !slices.Equal(peaks, v.peaks) {
		v.peaks = peaks
		v.picture.Refresh()
	}
}

func (v *waveform) ShowReading(played float32) {
	v.played = played
	v.Redraw()
}
