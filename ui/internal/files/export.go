package files

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/control"
	"tutti/nodes"
	"tutti/ui/internal/model"
)

// Export is a render that the user has asked for. The frame converts it to the
// public [tutti/ui.Export], which has the same fields and explains them.
type Export struct {
	Session  string
	Device   control.Device
	Output   string
	Stems    string
	Seconds  float64
	Bits     int
	Progress func(share float64)
}

// Export asks for a file and a format, and renders the session to it.
func (f *Files) Export() {
	const suggestedBars = 16
	s := f.k.State.Session
	length := nodes.Param{Unit: "s", Min: 0.001, Max: 24 * 3600}
	seconds := widget.NewEntry()
	seconds.SetText(strconv.FormatFloat(suggestedBars*float64(s.Metre.Bar())*60/float64(s.Tempo), 'f', 2, 64))
	seconds.Validator = func(text string) error {
		_, err := length.Parse(text)
		return err
	}
	depths := []int{16, 24, 32}
	bits := widget.NewSelect([]string{"16-bit, dithered", "24-bit, dithered", "32-bit float"}, nil)
	bits.SetSelectedIndex(1)
	stems := widget.NewCheck("Also a file for each channel", nil)
	more := []*widget.FormItem{
		{Text: "Seconds", Widget: seconds, HintText: "From the beginning; the suggestion is 16 bars. Inputs are silent."},
		widget.NewFormItem("Format", bits),
		widget.NewFormItem("Stems", stems),
	}
	f.k.ChooseTarget("Export audio", "Export", ".wav", more, func(path string) {
		v, _ := length.Parse(seconds.Text) // The validator has accepted it.
		job := Export{Device: f.k.State.Device, Output: path, Seconds: v.Number, Bits: depths[bits.SelectedIndex()]}
		if stems.Checked {
			job.Stems = strings.TrimSuffix(path, ".wav") + " stems"
		}
		f.runExport(job)
	})
}

// runExport renders behind a progress bar, which can cancel it.
func (f *Files) runExport(job Export) {
	ctx, cancel := context.WithCancel(context.Background())
	bar := widget.NewProgressBar()
	d := dialog.NewCustom("Exporting", "Cancel", bar, f.k.Window)
	d.SetOnClosed(cancel)
	d.Resize(fyne.NewSize(420, d.MinSize().Height))
	d.Show()
	var shown float64
	job.Progress = func(share float64) {
		if share >= shown+0.01 {
			shown = share
			f.k.OnMain(func() { bar.SetValue(share) })
		}
	}
	f.renderSnapshot(ctx, job, func(err error) {
		d.Hide()
		if err == nil {
			f.k.Say("exported " + job.Output)
		} else if !errors.Is(err, context.Canceled) {
			f.k.Tell("The export failed", err.Error())
		}
	})
}

// renderSnapshot has the engine write a copy of the session, since only it has the
// loops, and renders that. It calls done on the main thread.
func (f *Files) renderSnapshot(ctx context.Context, job Export, done func(error)) {
	dir, err := os.MkdirTemp("", "tutti-export")
	if err != nil {
		done(err)
		return
	}
	job.Session = filepath.Join(dir, "session.json")
	model.Ask(f.k.Model, model.Command("snapshot", 0, job.Session), func(_ model.Nothing, err error) {
		go func() {
			if err == nil {
				err = f.render(ctx, job)
			}
			_ = os.RemoveAll(dir)
			f.k.OnMain(func() { done(err) })
		}()
	})
}
