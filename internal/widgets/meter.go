package widgets

import (
	"fmt"
	"math"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/internal/dsp"
)

const (
	// meterFall is how fast a level falls, in dB a second.
	meterFall = 26
	// meterHold is how long the line at a peak stays.
	meterHold = 1500 * time.Millisecond
)

// meterZones are the upper ends of the colours.
var meterZones = [...]struct {
	db    float64
	color Color
}{{-12, Green}, {0, Yellow}, {24, Red}}

// Meter shows two peak levels on a fader's scale. Above them is the highest
// peak so far, which turns red at a clip and stays until it is clicked.
type Meter struct {
	Base
	Hinted
	sides   [2]meterSide
	highest float64
	dimmed  bool
	last    time.Time
	lamp    *canvas.Rectangle
	figure  *Label
}

// meterSide is a bar in all its colours, and a cover that slides over it.
type meterSide struct {
	level, held float64
	heldAt      time.Time
	zones       [len(meterZones)]*canvas.Rectangle
	cover, hold *canvas.Rectangle
}

// NewMeter returns a silent meter.
func NewMeter() *Meter {
	m := &Meter{highest: dsp.Silence, lamp: Box(Well, 3), figure: NewLabel("", 10, Dim).Centred()}
	m.Hint = "The highest peak so far; red means that it clipped. Click to clear it."
	parts := []fyne.CanvasObject{m.lamp, m.figure}
	for i := range m.sides {
		s := &m.sides[i]
		*s = meterSide{level: dsp.Silence, held: dsp.Silence, cover: Box(Well, 0), hold: Box(Text, 0)}
		for z, zone := range meterZones {
			s.zones[z] = Box(zone.color, 0)
			parts = append(parts, s.zones[z])
		}
		parts = append(parts, s.cover, s.hold)
	}
	m.Init(m, fyne.NewSize(34, 120), m.arrange, parts...)
	return m
}

// SetDimmed greys the meter, for a channel that is not heard.
func (m *Meter) SetDimmed(dimmed bool) { change(&m.Base, &m.dimmed, dimmed) }

// Clipped reports whether a peak has passed full scale since the last click.
func (m *Meter) Clipped() bool { return m.highest > 0 }

// SetPeaks takes the peaks since the last call.
func (m *Meter) SetPeaks(peaks [2]float32, now time.Time) {
	fallen := meterFall * min(now.Sub(m.last).Seconds(), 10)
	m.last = now
	for i, peak := range peaks {
		db := 99.0 // A peak that is absurd, or NaN, shows as this.
		if peak < 1e5 {
			db = dsp.Decibels(peak)
		}
		m.highest = max(m.highest, db)
		s := &m.sides[i]
		s.level = max(db, min(s.level, 24)-fallen)
		if db >= s.held || now.Sub(s.heldAt) > meterHold {
			s.held, s.heldAt = s.level, now
		}
	}
	m.Redraw()
}

// Tapped clears the highest peak.
func (m *Meter) Tapped(*fyne.PointEvent) { change(&m.Base, &m.highest, dsp.Silence) }

func (m *Meter) arrange(size fyne.Size) {
	lamp, ink := Well, Dim
	if m.Clipped() {
		lamp, ink = Red, Ink
	}
	text := ""
	if m.highest > -90 {
		text = fmt.Sprintf("%.1f", m.highest)
	}
	Fill(m.lamp, Tint(lamp, 1))
	m.figure.Set(text, ink)
	Place(m.lamp, 0, 1, size.Width, 16)
	Place(m.figure, 0, 1, size.Width, 16)

	const width = 9
	// Levels are rounded to whole pixels, so that a level which barely moves costs no repaint.
	at := func(db float64) float32 {
		if db < -90 {
			db = dsp.Silence
		}
		return float32(math.Round(float64(heightOf(db, size.Height))))
	}
	for i := range m.sides {
		s := &m.sides[i]
		x := size.Width/2 - width - 1 + float32(i)*(width+2)
		bottom := at(dsp.Silence)
		for z, zone := range meterZones {
			if m.dimmed {
				zone.color = Faint
			}
			Fill(s.zones[z], Tint(zone.color, 1))
			Place(s.zones[z], x, at(zone.db), width, bottom-at(zone.db))
			bottom = at(zone.db)
		}
		Place(s.cover, x-0.5, bottom-1, width+1, at(s.level)-bottom+1.5)
		Place(s.hold, x, at(s.held), width, 1.5)
		Reveal(s.hold, s.held > -60)
	}
}
