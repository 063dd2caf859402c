package ui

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

	"tutti/nodes"
)

func (w *window) export() {
	length := nodes.Param{Unit: "s", Min: 0.001, Max: 24 * 3600}
	seconds := widget.NewEntry()
	s := w.state.Session
	seconds.SetText(strconv.FormatFloat(16*float64(s.Metre.Bar())*60/float64(s.Tempo), 'f', 2, 64))
	seconds.Validator = func(text string) error {
		_, err := length.Parse(text)
		return err
	}
	depths := []int{16, 24, 32}
	bits, stems := widget.NewSelect([]string{"16-bit, dithered", "24-bit, dithered", "32-bit float"}, nil), widget.NewCheck("Also a file for each channel", nil)
	bits.SetSelectedIndex(1)
	more := []*widget.FormItem{
		{Text: "Seconds", Widget: seconds, HintText: "From the beginning; the suggestion is 16 bars. Inputs are silent."},
		widget.NewFormItem("Format", bits), widget.NewFormItem("Stems", stems),
	}
	w.chooseTarget("Export audio", "Export", ".wav", more, func(path string) {
		v, _ := length.Parse(seconds.Text)
		job := Export{Device: w.state.Device, Output: path, Seconds: v.Number, Bits: depths[bits.SelectedIndex()]}
		if stems.Checked {
			job.Stems = strings.TrimSuffix(path, ".wav") + " stems"
		}
		w.runExport(job)
	})
}

// exportCopy renders a snapshot, since only the engine has the loops.
func (w *window) exportCopy(ctx context.Context, job Export) error {
	dir, err := os.MkdirTemp("", "tutti-export")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	job.Session = filepath.Join(dir, "session.json")
	if _, err := request[nothing](w, command("snapshot", 0, job.Session)); err != nil {
		return err
	}
	return w.options.Export(ctx, job)
}

func (w *window) runExport(job Export) {
	ctx, cancel := context.WithCancel(context.Background())
	bar, shown := widget.NewProgressBar(), 0.0
	d := dialog.NewCustom("Exporting", "Cancel", bar, w)
	d.SetOnClosed(cancel)
	d.Resize(fyne.NewSize(420, d.MinSize().Height))
	d.Show()
	job.Progress = func(share float64) {
		if share >= shown+0.01 {
			shown = share
			w.onMain(func() { bar.SetValue(share) })
		}
	}
	go func() {
		err := w.exportCopy(ctx, job)
		w.onMain(func() {
			if d.Hide(); err == nil {
				w.footer.say("exported "+job.Output, false)
			} else if !errors.Is(err, context.Canceled) {
				dialog.ShowCustom("The export failed", "Close", paragraph(err.Error()), w)
			}
		})
	}()
}
