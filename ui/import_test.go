package ui

import (
	"path/filepath"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/storage"

	. "tutti/internal/testkit"
)

func TestADropOffersAChannelForEachStemAndKeepsItsOrder(t *testing.T) {
	r, w := start(t, Options{})
	band, folder := filepath.Join(r.Home, "band.m4a"), filepath.Join(r.Home, "stems")
	Run(t, "ffmpeg", "-f", "lavfi", "-i", "sine=d=1:r=48000", "-ac", "6", band)
	File(t, folder, "notes.txt", "words")
	WriteWAV(t, folder, "Bass.wav", 48000, Sine(9000, 100, 48000, 0.5))
	names := func() string {
		var all []string
		for _, c := range r.State.Session.Channels[5:] {
			all = append(all, c.Name)
		}
		return strings.Join(all, ", ")
	}

	w.files.Drop(fyne.Position{}, []fyne.URI{storage.NewFileURI(folder), storage.NewFileURI(band)})
	r.Until("it asks", func() bool { return r.Window.Canvas().Overlays().Top() != nil })
	r.Answer("Stereo pairs")
	r.Until("all have channels", func() bool { return names() == "Bass, band 1-2, band 3-4, band 5-6, Master" })
	r.Until("the first pair is selected", func() bool { return r.Selected == r.Channel(6).Nodes[0].ID })
	awaitLabel(r, "band.m4a, 1s, 48000 Hz, playing 1/2 of 6 channels")
}
