package files

import (
	"strings"

	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/control"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// ChooseBackup lists the session's earlier saves, and goes back to the one that is chosen.
func (f *Files) ChooseBackup() {
	model.Ask(f.k.Model, model.Command("backups", 0), func(backups []control.Backup, err error) {
		switch {
		case err != nil:
			f.k.Tell("That did not work", err.Error())
		case len(backups) == 0:
			f.k.Tell("There is no earlier save", "Each save keeps the one before it, up to ten.")
		default:
			f.showBackups(backups)
		}
	})
}

func (f *Files) showBackups(backups []control.Backup) {
	list := container.NewVBox(kit.Paragraph("The one that you choose opens as unsaved work. The session's file stays as it is until you save."))
	d := dialog.NewCustom("Open an earlier save", "Cancel", list, f.k.Window)
	for _, b := range backups {
		list.Add(widget.NewButton(b.Saved.Local().Format("Monday 2 January 2006, 15:04:05"), func() {
			d.Hide()
			f.guard(func() { f.run("restore", b.Path, nil) })
		}))
	}
	d.Show()
}

// askAboutConflict reports whether an error is that of a save which would have undone another
// program's changes. If so it offers the ways out, and calls then, which may be nil, after either.
func (f *Files) askAboutConflict(err error, then func()) bool {
	if !strings.Contains(err.Error(), control.ChangedElsewhere) {
		return false
	}
	f.k.Question(f.k.State.SessionName()+" has been changed elsewhere",
		"Another program has saved it since it was opened here. If you replace that version, it is kept as an earlier save.",
		kit.Answer{Text: "Cancel"},
		kit.Answer{Text: "Replace it", Do: func() { f.run("overwrite", "", then) }},
		kit.Answer{Text: "Save as…", Do: func() { f.saveAs(then) }})
	return true
}
