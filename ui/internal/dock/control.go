package dock

import (
	"path/filepath"

	"fyne.io/fyne/v2"

	"tutti/engine/session"
	"tutti/internal/media/audiofile"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
)

// cell is the control for one parameter, and the way to show a value on it.
type cell struct {
	object fyne.CanvasObject
	show   func(nodes.Value)
}

func newCell(k *kit.Kit, node session.ID, p nodes.Param, color widgets.Color) cell {
	switch p.Kind {
	case nodes.Number, nodes.Integer:
		knob := widgets.NewKnob(p, color)
		k.Bind(&knob.Dial, node, p.Key)
		return cell{knob, func(v nodes.Value) { knob.SetValue(v.Number) }}
	case nodes.Switch:
		b := k.Toggle("", p.Label, color, node, p.Key)
		return cell{widgets.Captioned(p.Label, b), func(v nodes.Value) { widgets.ShowSwitch(b, v.Number != 0) }}
	case nodes.Choice:
		return newChoiceCell(k, node, p)
	case nodes.File:
		return newFileCell(k, node, p)
	}
	if n := k.State.Session.Node(node); n != nil && n.Kind != nil && n.Kind.Display == nodes.ShowWaveform {
		return newFileChannelsCell(k, node, p)
	}
	return newPortsCell(k, node, p)
}

func newChoiceCell(k *kit.Kit, node session.ID, p nodes.Param) cell {
	b := widgets.NewButton("", nil, p.Label+": click to choose", nil)
	b.Menu = k.LearnMenu(node, p.Key)
	b.OnTap = func() {
		var items []*fyne.MenuItem
		for _, choice := range p.Choices {
			items = append(items, k.Option(choice, choice == b.Text(), node, p.Key, choice))
		}
		widgets.DropMenu(b, items)
	}
	return cell{widgets.Captioned(p.Label, b), func(v nodes.Value) { b.SetText(p.Format(v)) }}
}

func newFileCell(k *kit.Kit, node session.ID, p nodes.Param) cell {
	b := widgets.NewButton("", nil, "Choose a file", func() {
		k.ChooseFile(func(path string) { k.Do("set", node, p.Key, path) })
	})
	return cell{widgets.Captioned(p.Label, b), func(v nodes.Value) {
		if v.Text == "" {
			b.SetText("Choose…")
		} else {
			b.SetText(filepath.Base(v.Text))
		}
	}}
}

func newPortsCell(k *kit.Kit, node session.ID, p nodes.Param) cell {
	var b *widgets.Button
	b = widgets.NewMenuButton("", "The device's ports", func() []*fyne.MenuItem {
		count := k.State.Device.Outputs
		if p.Kind == nodes.Inputs {
			count = k.State.Device.Inputs
		}
		return k.PortMenu(b, "", count, b.Text(), node, p.Key)
	})
	return cell{widgets.Captioned(p.Label, b), func(v nodes.Value) { b.SetText(p.Format(v)) }}
}

// newFileChannelsCell offers the channels of the node's file, as newPortsCell does the device's.
func newFileChannelsCell(k *kit.Kit, node session.ID, p nodes.Param) cell {
	b := widgets.NewButton("", nil, "Which of the file's channels play", nil)
	b.OnTap = func() {
		n := k.State.Session.Node(node)
		if n == nil || n.Kind == nil {
			return
		}
		go func() {
			file, _ := audiofile.Describe(n.Values[n.Kind.Find(nodes.File)].Text) // The waveform tells of any error.
			k.OnMain(func() { widgets.DropMenu(b, k.PortMenu(b, "", max(2, file.Channels), b.Text(), node, p.Key)) })
		}()
	}
	return cell{widgets.Captioned(p.Label, b), func(v nodes.Value) { b.SetText(p.Format(v)) }}
}
