package display

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/dsp/taper"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
)

const (
	curveLowest, curveHighest = 20.0, 20000.0 // Hz
	curveRange                = 20            // dB either way
	curveSegments             = 160
)

// curve draws an EQ's response, with a handle to drag for each band.
type curve struct {
	widgets.Base
	widgets.Hinted
	k      *kit.Kit
	node   session.ID
	kind   *nodes.Type
	values nodes.Values
	bands  []band
	lines  [curveSegments]*canvas.Line
	// held is the band that is being dragged, or nil.
	held    *band
	gesture uint64
}

// band is one filter of the EQ: the indexes of its four parameters, and its handle.
type band struct {
	shape, hz, db, q int
	handle           *canvas.Rectangle
	number           *widgets.Label
}

func newCurve(k *kit.Kit, node session.ID, t *nodes.Type, color widgets.Color) *curve {
	c := &curve{k: k, node: node, kind: t, values: t.Defaults()}
	c.Hint = "Drag a band's handle; scroll over it for its width."
	grid := c.newGrid()
	parts := []fyne.CanvasObject{grid}
	for i := range c.lines {
		c.lines[i] = &canvas.Line{StrokeColor: widgets.Tint(color, 1), StrokeWidth: 2}
		parts = append(parts, c.lines[i])
	}
	for n := 1; ; n++ {
		index := func(name string) int {
			return slices.IndexFunc(t.Params, func(p nodes.Param) bool { return p.Key == fmt.Sprintf("b%d_%s", n, name) })
		}
		if index("hz") < 0 {
			break
		}
		b := band{
			shape: index("type"), hz: index("hz"), db: index("db"), q: index("q"),
			handle: widgets.Box(widgets.Text, 8),
			number: widgets.NewLabel(strconv.Itoa(n), 10, widgets.Ink).Bold().Centred(),
		}
		c.bands = append(c.bands, b)
		parts = append(parts, b.handle, b.number)
	}
	c.Init(c, fyne.NewSize(400, 0), func(size fyne.Size) {
		widgets.Place(grid, 0, 0, size.Width, size.Height)
		c.draw()
	}, parts...)
	return c
}

func (c *curve) newGrid() *fyne.Container {
	parts := []fyne.CanvasObject{widgets.Box(widgets.Well, 4)}
	var rules []func(fyne.Size)
	rule := func(text string, place func(line, mark fyne.CanvasObject, size fyne.Size)) {
		line, mark := widgets.Box(widgets.Raised, 0), widgets.NewLabel(text, 9, widgets.Dim)
		parts = append(parts, line, mark)
		rules = append(rules, func(size fyne.Size) { place(line, mark, size) })
	}
	for text, hz := range map[string]float64{"50": 50, "100": 100, "200": 200, "500": 500, "1k": 1000, "2k": 2000, "5k": 5000, "10k": 10000} {
		rule(text, func(line, mark fyne.CanvasObject, size fyne.Size) {
			widgets.Place(line, c.at(hz, 0).X, 0, 1, size.Height)
			widgets.Place(mark, c.at(hz, 0).X+3, size.Height-15, 30, 14)
		})
	}
	for text, db := range map[string]float64{"+12": 12, "0": 0, "-12": -12} {
		rule(text, func(line, mark fyne.CanvasObject, size fyne.Size) {
			widgets.Place(line, 0, c.at(curveLowest, db).Y, size.Width, 1)
			widgets.Place(mark, 4, c.at(curveLowest, db).Y-14, 30, 14)
		})
	}
	return widgets.Group(fyne.Size{}, func(size fyne.Size) {
		widgets.Place(parts[0], 0, 0, size.Width, size.Height)
		for _, place := range rules {
			place(size)
		}
	}, parts...)
}

func (c *curve) at(hz, db float64) fyne.Position {
	x := math.Log(hz/curveLowest) / math.Log(curveHighest/curveLowest)
	y := 0.5 - db/(2*curveRange)
	return fyne.NewPos(c.Size().Width*float32(min(max(x, 0), 1)), c.Size().Height*float32(min(max(y, 0), 1)))
}

func frequencyAt(share float64) float64 {
	return curveLowest * math.Pow(curveHighest/curveLowest, share)
}

func (c *curve) handleOf(b *band) fyne.Position {
	if dsp.Shape(c.values.Int(b.shape)) > dsp.HighShelf { // The shapes after the shelves have no gain.
		return c.at(c.values.Float(b.hz), 0)
	}
	return c.at(c.values.Float(b.hz), c.values.Float(b.db))
}

func (c *curve) draw() {
	v, rate := c.values, max(c.k.State.Device.Rate, 8000)
	var sections []dsp.Section
	for i := range c.bands {
		b := &c.bands[i]
		sections = append(sections, dsp.Design(dsp.Shape(v.Int(b.shape)), rate, v.Float(b.hz), v.Float(b.q), v.Float(b.db)))
		at := c.handleOf(b)
		widgets.Place(b.handle, at.X-8, at.Y-8, 16, 16)
		widgets.Place(b.number, at.X-8, at.Y-8, 16, 16)
	}
	point := func(i int) fyne.Position {
		hz, db := frequencyAt(float64(i)/curveSegments), 0.0
		for _, s := range sections {
			db += s.Response(rate, hz)
		}
		return c.at(hz, db)
	}
	for i, line := range c.lines {
		line.Position1, line.Position2 = point(i), point(i+1)
		line.Refresh()
	}
}

func (c *curve) ShowValues(v nodes.Values) {
	if !slices.Equal(v, c.values) {
		c.values = v
		c.draw()
	}
}

func (c *curve) ShowReading(float32) {}

func (c *curve) nearest(to fyne.Position) (best *band) {
	distance := func(b *band) float64 {
		d := c.handleOf(b).Subtract(to)
		return math.Hypot(float64(d.X), float64(d.Y))
	}
	for i := range c.bands {
		if best == nil || distance(&c.bands[i]) < distance(best) {
			best = &c.bands[i]
		}
	}
	return best
}

func (c *curve) set(index int, x float64, gesture uint64) {
	p := c.kind.Params[index]
	c.k.Setter(c.node, p.Key)(taper.ValueAt(p, taper.Travel(p, x)), gesture)
}

func (c *curve) Dragged(e *fyne.DragEvent) {
	if c.held == nil {
		c.held = c.nearest(e.Position.Subtract(e.Dragged))
		c.gesture = widgets.Gesture()
	}
	c.set(c.held.hz, frequencyAt(float64(e.Position.X/c.Size().Width)), c.gesture)
	c.set(c.held.db, curveRange*min(max(float64(1-2*e.Position.Y/c.Size().Height), -1), 1), c.gesture)
}

func (c *curve) DragEnd() { c.held = nil }

func (c *curve) Scrolled(e *fyne.ScrollEvent) {
	b := c.nearest(e.Position)
	// The wheel has no start or end, so all its turns on one band are one gesture.
	gesture := uint64(c.node)<<32 | uint64(b.q)
	c.set(b.q, c.values.Float(b.q)*math.Exp2(float64(e.Scrolled.DY)/120), gesture)
}
