package ui

import (
	"cmp"
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/control"
	"tutti/internal/dsp"
)

// auto is both the word in the menus and the one that the engine knows.
const auto = "auto"

// settings is the dialog that chooses and calibrates the device.
type settings struct {
	w                      *window
	offers                 []control.Offer
	backend, output, input *widget.Select
	rate, block, quality   *widget.Select
	from, to               *widget.Select
	apply, measure, forget *widget.Button
	running, result        *widget.Label
}

func choice(now string, options ...string) *widget.Select {
	s := widget.NewSelect(options, nil)
	s.Selected = now
	return s
}

func numberOrAuto(n int) string {
	if n == 0 {
		return auto
	}
	return strconv.Itoa(n)
}

func (w *window) showSettings() {
	a := w.state.Audio
	s := &settings{
		w: w, backend: choice(cmp.Or(a.Backend, auto)), output: choice(cmp.Or(a.Output, auto)), input: choice(cmp.Or(a.Input, auto)),
		rate:    choice(numberOrAuto(int(a.Rate)), auto, "44100", "48000", "88200", "96000", "192000"),
		block:   choice(numberOrAuto(a.Block), auto, "32", "64", "128", "256", "512", "1024", "2048"),
		quality: choice(cmp.Or(a.Quality, "best"), dsp.Qualities...), from: choice("1"), to: choice("1"),
		running: widget.NewLabel(""), result: widget.NewLabel("Connect an output to an input with a cable, and turn the speakers down: this plays a burst of noise."),
	}
	s.apply, s.measure = widget.NewButton("Apply", s.change), widget.NewButton("Measure", s.calibrate)
	s.forget = widget.NewButton("Forget", w.action("calibrate", 0, "forget"))
	s.apply.Importance, s.running.Wrapping, s.result.Wrapping = widget.HighImportance, fyne.TextWrapWord, fyne.TextWrapWord
	s.backend.OnChanged = func(string) {
		s.output.SetSelected(auto)
		s.input.SetSelected(auto)
		s.listDevices()
	}
	form := widget.NewForm(
		widget.NewFormItem("Back end", s.backend), widget.NewFormItem("Output", s.output), widget.NewFormItem("Input", s.input),
		widget.NewFormItem("Rate (Hz)", s.rate), widget.NewFormItem("Block (frames)", s.block), widget.NewFormItem("Resampler", s.quality),
	)
	loop := container.NewHBox(widget.NewLabel("From output"), s.from, widget.NewLabel("to input"), s.to, s.measure, s.forget)
	d := dialog.NewCustom("Audio settings", "Close", container.NewVBox(
		form, container.NewBorder(nil, nil, nil, container.NewVBox(s.apply), s.running), widget.NewSeparator(),
		widget.NewLabelWithStyle("Loopback calibration", fyne.TextAlignLeading, fyne.TextStyle{Bold: true}), loop, s.result,
	), w)
	w.showWhileOpen(d, fyne.NewSize(620, 540), s.show)
	ask(w, command("devices", 0), func(offers []control.Offer, _ error) {
		s.offers = offers
		s.listDevices()
	})
}

func (s *settings) listDevices() {
	backends, outputs, inputs := []string{auto}, []string{auto}, []string{auto, control.NoInput}
	for _, o := range s.offers {
		backends = append(backends, o.Backend)
		if o.Backend == s.backend.Selected && o.Error != "" {
			s.running.SetText(o.Backend + ": " + o.Error)
		} else if o.Backend == s.backend.Selected && o.Backend != "jack" { // JACK is patched, not chosen.
			outputs, inputs = append(outputs, o.Outputs...), append(inputs, o.Inputs...)
		}
	}
	s.backend.SetOptions(backends)
	s.output.SetOptions(outputs)
	s.input.SetOptions(inputs)
}

func (s *settings) show() {
	d := s.w.state.Device
	text := fmt.Sprintf("Running on %s at %d Hz, in blocks of %d", d.Output, d.DeviceRate, d.Block)
	if d.Rate != d.DeviceRate {
		text += fmt.Sprintf(", resampled from %d Hz", d.Rate)
	}
	if d.Unhurried {
		text += ", with no real-time priority"
	}
	s.running.SetText(fmt.Sprintf("%s.\nRound trip: %s (%s).", text, s.w.framesAndMs(d.Budget.Latency().RoundTrip()), d.Budget.Basis()))
	ports := func(count int) (names []string) {
		for i := range count {
			names = append(names, strconv.Itoa(i+1))
		}
		return names
	}
	s.from.SetOptions(ports(d.Outputs))
	s.to.SetOptions(ports(d.Inputs))
}

func (s *settings) change() {
	s.apply.Disable()
	ask(s.w, command("audio", 0, "backend="+s.backend.Selected, "output="+s.output.Selected, "input="+s.input.Selected,
		"rate="+s.rate.Selected, "block="+s.block.Selected, "quality="+s.quality.Selected), func(_ nothing, err error) {
		if s.apply.Enable(); err != nil {
			dialog.ShowCustom("That device would not open", "Close", paragraph(err.Error()), s.w)
		}
	})
}

func (s *settings) calibrate() {
	s.measure.Disable()
	s.result.SetText("Listening…")
	ask(s.w, command("calibrate", 0, s.from.Selected, s.to.Selected), func(trip control.Ping, err error) {
		if s.measure.Enable(); err != nil {
			s.result.SetText(err.Error())
		} else {
			s.result.SetText(trip.String() + " It is stored for this device, rate and block.")
		}
	})
}
