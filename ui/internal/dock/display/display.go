package display

import (
	"fyne.io/fyne/v2"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
)

// Display is a node's picture. It is at least as wide as its MinSize.
type Display interface {
	fyne.CanvasObject
	// ShowValues takes the node's parameters, with each new state.
	ShowValues(nodes.Values)
	// ShowReading takes the node's reading, with each pulse.
	ShowReading(float32)
}

// New returns the display that a node's type asks for, or nil.
func New(k *kit.Kit, node session.ID, t *nodes.Type, color widgets.Color) Display {
	switch t.Display {
	case nodes.ShowReduction:
		return newReduction(color)
	case nodes.ShowBands:
		return newCurve(k, node, t, color)
	case nodes.ShowSteps:
		return newStepGrid(k, node, t, color)
	case nodes.ShowWaveform:
		return newFileView(k, t, color)
	case nodes.ShowView:
		return newNodeView(k, node, t, color)
	case nodes.ShowPitch:
		return newPitch()
	case nodes.ShowLines:
		return newLineView(k, node, t)
	default:
		return nil
	}
}
