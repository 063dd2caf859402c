package dialogs

import (
	"cmp"
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/control"
	"tutti/internal/dsp"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// auto is both the word in the menus and the one that the engine knows.
const auto = "auto"

// audioSettings is the dialog that chooses and calibrates the device.
type audioSettings struct {
	k                      *kit.Kit
	offers                 []control.Offer
	backend, output, input *widget.Select
	rate, block, quality   *widget.Select
	from, to               *widget.Select
	apply, measure, forget *widget.Button
	panel                  *widget.Button
	checks                 *checkList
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

// Audio opens the audio settings.
func Audio(k *kit.Kit) {
	a := k.State.Audio
	s := &audioSettings{
		k:       k,
		backend: choice(cmp.Or(a.Backend, auto)),
		output:  choice(cmp.Or(a.Output, auto)),
		input:   choice(cmp.Or(a.Input, auto)),
		rate:    choice(numberOrAuto(int(a.Rate)), auto, "44100", "48000", "88200", "96000", "192000"),
		block:   choice(numberOrAuto(a.Block), auto, "32", "64", "128", "256", "512", "1024", "2048"),
		quality: choice(cmp.Or(a.Quality, "best"), dsp.Qualities...),
		from:    choice("1"),
		to:      choice("1"),
		running: widget.NewLabel(""),
		result:  widget.NewLabel("Connect an output to an input with a cable, and turn the speakers down: this plays a burst of noise."),
	}
	s.apply = widget.NewButton("Apply", s.change)
	s.measure = widget.NewButton("Measure", s.calibrate)
	s.forget = widget.NewButton("Forget", k.Action("calibrate", 0, "forget"))
	s.panel = widget.NewButton("Control panel", s.showPanel)
	s.apply.Importance = widget.HighImportance
	s.running.Wrapping = fyne.TextWrapWord
	s.result.Wrapping = fyne.TextWrapWord
	s.backend.OnChanged = func(string) {
		s.output.SetSelected(auto)
		s.input.SetSelected(auto)
		s.listDevices()
	}
	form := widget.NewForm(
		widget.NewFormItem("Back end", s.backend),
		widget.NewFormItem("Output", s.output),
		widget.NewFormItem("Input", s.input),
		widget.NewFormItem("Rate (Hz)", s.rate),
		widget.NewFormItem("Block (frames)", s.block),
		widget.NewFormItem("Resampler", s.quality),
	)
	loop := container.NewHBox(widget.NewLabel("From output"), s.from, widget.NewLabel("to input"), s.to, s.measure, s.forget)
	content := container.NewVBox(
		form, container.NewBorder(nil, nil, nil, container.NewVBox(s.apply, s.panel), s.running), widget.NewSeparator(),
		widget.NewLabelWithStyle("Loopback calibration", fyne.TextAlignLeading, fyne.TextStyle{Bold: true}), loop, s.result,
	)
	var checks fyne.CanvasObject
	s.checks, checks = newCheckList(k)
	columns := container.NewGridWithColumns(2, content, container.NewBorder(nil, nil, widget.NewSeparator(), nil, checks))
	k.ShowLive("Audio settings", columns, fyne.NewSize(1040, 580), s.show)
	model.Ask(k.Model, model.Command("devices", 0), func(offers []control.Offer, _ error) {
		s.offers = offers
		s.listDevices()
	})
}

// shownBackend is the one whose devices are offered. With none chosen, that is the one that plays.
func (s *audioSettings) shownBackend() string {
	if playing := s.k.State.Device.Backend; s.backend.Selected == auto && playing != "null" {
		return playing
	}
	return s.backend.Selected
}

func (s *audioSettings) listDevices() {
	backends := []string{auto}
	outputs := []string{auto}
	inputs := []string{auto, control.NoInput}
	for _, o := range s.offers {
		backends = append(backends, o.Backend)
		if o.Backend != s.shownBackend() {
			continue
		}
		if o.Error != "" {
			s.running.SetText(o.Backend + ": " + o.Error)
		} else if o.Backend != "jack" { // JACK's ports are connected in its patchbay.
			outputs = append(outputs, o.Outputs...)
			inputs = append(inputs, o.Inputs...)
		}
	}
	s.backend.SetOptions(backends)
	s.output.SetOptions(outputs)
	s.input.SetOptions(inputs)
}

func (s *audioSettings) show(state model.State) {
	d := state.Device
	text := fmt.Sprintf("Running on %s at %d Hz, in blocks of %d", d.Output, d.DeviceRate, d.Block)
	if d.Rate != d.DeviceRate {
		text += fmt.Sprintf(", resampled from %d Hz", d.Rate)
	}
	s.checks.follow(state)
	if d.Backend == "asio" {
		s.panel.Show()
	} else {
		s.panel.Hide()
	}
	s.running.SetText(fmt.Sprintf("%s.\nIts own round trip: %s (%s).", text, state.FramesAndMs(d.Budget.Latency().RoundTrip()), d.Budget.Basis()))
	ports := func(count int) (names []string) {
		for i := range count {
			names = append(names, strconv.Itoa(i+1))
		}
		return names
	}
	s.from.SetOptions(ports(d.Outputs))
	s.to.SetOptions(ports(d.Inputs))
}

// changes returns only what the user has changed. The menus also show the flags of this run,
// and whatever is sent is stored.
func (s *audioSettings) changes() (changes []string) {
	now := s.k.State.Audio
	note := func(key string, menu *widget.Select, before string) {
		if menu.Selected != cmp.Or(before, auto) {
			changes = append(changes, key+"="+menu.Selected)
		}
	}
	note("backend", s.backend, now.Backend)
	if len(changes) > 0 {
		now.Output, now.Input = "", "" // Another back end starts with its default devices.
	}
	note("output", s.output, now.Output)
	note("input", s.input, now.Input)
	note("rate", s.rate, numberOrAuto(int(now.Rate)))
	note("block", s.block, numberOrAuto(now.Block))
	note("quality", s.quality, cmp.Or(now.Quality, "best"))
	if len(changes) == 0 {
		return []string{"output=" + s.output.Selected} // This looks for the device afresh.
	}
	return changes
}

func (s *audioSettings) change() {
	s.apply.Disable()
	cmd := model.Command("audio", 0, s.changes()...)
	model.Ask(s.k.Model, cmd, func(_ model.Nothing, err error) {
		s.apply.Enable()
		if err != nil {
			s.k.Tell("That device would not open", err.Error())
		}
	})
}

func (s *audioSettings) showPanel() {
	model.Ask(s.k.Model, model.Command("panel", 0), func(_ model.Nothing, err error) {
		if err != nil {
			s.k.Tell("There is no control panel", err.Error())
		}
	})
}

func (s *audioSettings) calibrate() {
	s.measure.Disable()
	s.result.SetText("Listening…")
	model.Ask(s.k.Model, model.Command("calibrate", 0, s.from.Selected, s.to.Selected), func(trip control.Ping, err error) {
		s.measure.Enable()
		if err != nil {
			s.result.SetText(err.Error())
		} else {
			s.result.SetText(trip.String() + " It is stored for this device, rate and block.")
		}
	})
}
