package engine

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/settings"
	"tutti/engine/session"
	"tutti/internal/platform/suggest"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

const (
	// liveBlock is the most that nodes get at a time, so that a device may
	// change its block without their being made again.
	liveBlock   = 1024
	retryLost   = 400 * time.Millisecond
	retryAbsent = 3 * time.Second
)

// outage is a time in which a silent clock stands in for the device.
type outage struct {
	active bool
	want   control.Audio
	every  time.Duration
	tried  time.Time
	// retake means that a take was cut short, and another is due.
	retake bool
}

// startDevice opens the first device. Only a back end that was named for this
// run has to work.
func (p *player) startDevice() error {
	d, err := driver.Open(p.audio)
	if err == nil {
		err = p.attach(d)
	}
	switch {
	case err != nil && (p.options.Audio.Backend != "" || p.options.Audio.Output != "" || cmp.Or(p.options.Audio.Input, control.NoInput) != control.NoInput):
		return err
	case err != nil:
		p.standIn(p.audio, retryAbsent)
		p.notify(true, "no audio device: running on a silent clock until there is one (%v)", err)
	}
	if err := mixer.Check(p.doc.Session(), p.device.Rate); err != nil {
		p.line.close()
		return fmt.Errorf("%s: %w", p.doc.Path(), err)
	}
	p.announce()
	return nil
}

func (p *player) announce() {
	d := p.device
	if d.Backend == driver.Null {
		p.notify(false, "silent clock: %d Hz, blocks of %d", d.Rate, d.Block)
		return
	}
	text := fmt.Sprintf("playing on %s at %d Hz, in blocks of %d", d.Output, d.DeviceRate, d.Block)
	if d.Rate != d.DeviceRate {
		text += fmt.Sprintf(", resampled from %d Hz", d.Rate)
	}
	if d.Inputs == 0 {
		text += ", with no input"
	}
	p.notify(false, "%s", text)
}

// attach moves the mixer to a device. The caller holds switching, but not mu.
// If the device will not start, it is closed, and the mixer has none.
func (p *player) attach(d driver.Device) error {
	old, l := p.line, &line{Device: d, probe: &p.probe}
	if old != nil {
		old.shut()
	}
	if rate := d.Info().Rate; p.mixer == nil || rate != p.mixer.Rate {
		p.rebuild(d.Info())
	}
	l.mixer = p.mixer
	if err := d.Start(l.process); err != nil {
		l.close()
		return err
	}
	p.locked(func() {
		p.line = l
		p.followDevice()
	})
	if old != nil {
		p.hub.Drop(old.MIDI())
		old.close()
	}
	return nil
}

// rebuild makes every node afresh for another rate, and carries on from the
// same place.
func (p *player) rebuild(d control.Device) {
	p.draining.Lock()
	defer p.draining.Unlock()
	p.mu.Lock()
	defer p.mu.Unlock()
	var head nodes.Sync
	if old := p.mixer; old != nil {
		head = old.Status().Head
		old.Close()
		old.Recorder.Drain()
		p.gatherTakesLive()
	} else if r := p.options.Revival; r != nil {
		head = r.Transport
	}
	if p.device = d; head.Rate > 0 {
		head.Position = d.Rate.Frames(head.Rate.Duration(head.Position))
	}
	_ = p.build(mixer.Config{MaxBlock: liveBlock}, head, false) // Only a strict build fails.
	p.recorder.Store(p.mixer.Recorder)
	if head.Playing {
		_ = p.mixer.Transport.Ask(transport.PlayAtOnce) // The queue is empty.
	}
}

// standIn ends the take, and keeps time on a silent clock.
func (p *player) standIn(want control.Audio, every time.Duration) {
	var rate nodes.Rate
	var block int
	p.locked(func() {
		rate, block = p.device.Rate, p.device.Block
		p.outage = outage{active: true, want: want, every: every, tried: time.Now(), retake: p.outage.retake}
		if p.mixer != nil && p.mixer.Status().Head.Recording {
			p.outage.retake = p.mixer.Transport.Ask(transport.EndTake) == nil
		}
	})
	if rate == 0 && driver.Check(want) == nil {
		rate, block = want.Rate, want.Block
	}
	_ = p.attach(driver.Silent(rate, block)) // That always starts.
}

// resume ends an outage, if the device is there.
func (p *player) resume(want control.Audio) error {
	d, err := driver.Open(want)
	if err != nil {
		return err
	}
	var retake bool
	var before control.Device
	p.settle()
	p.locked(func() {
		head := p.mixer.Status().Head
		before, retake = p.device, head.Recording || p.outage.retake && head.Playing
	})
	if err := p.attach(d); err != nil {
		_ = p.attach(driver.Silent(before.Rate, before.Block))
		return err
	}
	p.locked(func() {
		p.outage = outage{}
		p.followDevice()
		if p.announce(); retake {
			_ = p.mixer.Transport.Ask(transport.NewTake)
		}
	})
	return nil
}

// watchDevice is the watchdog.
func (p *player) watchDevice() {
	p.switching.Lock()
	defer p.switching.Unlock()
	if o := p.outage; o.active && time.Since(o.tried) >= o.every {
		p.locked(func() { p.outage.tried = time.Now() })
		_ = p.resume(o.want) // The user has been told that it is missing.
	} else if !o.active && p.line.dead(houseEvery) {
		// It waits for the same back end: another might take the very hardware
		// that this one needs in order to come back.
		want := p.audio
		p.locked(func() {
			want.Backend = p.device.Backend
			p.notify(true, "the audio device is gone (%s): any take is closed; sound resumes when it returns", p.device.Output)
		})
		p.standIn(want, retryLost)
	}
}

// followDevice passes on what has changed, between device and mixer.
func (p *player) followDevice() {
	l := p.line
	if l.mixer != p.mixer {
		return // Its successor is starting.
	}
	d := p.settings.Correct(l.Info())
	if d.Unhurried = l.unhurried.Load() && d.Backend != driver.Null; d.Unhurried && !p.device.Unhurried {
		p.notify(false, "the audio thread has no real-time priority, so a busy machine may cause dropouts: allow it (on Linux, join the audio group), or use a larger block")
	}
	if d.StandIn = p.outage.active; d != p.device {
		p.device, p.changed = d, true
	}
	p.mixer.SetConditions(p.conditions())
	if uses := p.mixer.Ports(); *uses != l.published {
		l.published = *uses
		l.Publish(*uses)
	}
	xruns := l.Xruns()
	p.xruns, l.xruns = p.xruns+xruns-l.xruns, xruns
	if load, fresh := l.measureLoad(); fresh {
		p.load, p.blockTimes = load, l.blockTimes()
		p.mixer.MeasureLoads()
	}
}

// chooseAudio changes the device, and keeps the choice if it works.
func (p *player) chooseAudio(cmd session.Command) error {
	p.switching.Lock()
	defer p.switching.Unlock()
	if p.line == nil {
		return errEnding
	}
	want, err := changeAudio(p.audio, cmd.Args)
	if err = errors.Join(err, driver.Check(want)); err != nil {
		return err
	}
	// The old device closes first, since the new one may be the same hardware.
	p.standIn(p.audio, retryLost)
	if err := p.resume(want); err != nil {
		_ = p.resume(p.audio) // Failing that, the watchdog goes on trying.
		return err
	}
	p.locked(func() {
		p.audio = want
		p.remember(func(s *settings.Settings) { s.Audio = want })
	})
	return nil
}

func changeAudio(a control.Audio, changes []string) (control.Audio, error) {
	for _, change := range changes {
		key, value, _ := strings.Cut(change, "=")
		if value == "auto" {
			value = ""
		}
		number, err := strconv.Atoi(cmp.Or(value, "0"))
		switch key {
		case "backend":
			a.Backend, a.Output, a.Input, err = value, "", "", nil
		case "output":
			a.Output, err = value, nil
		case "input":
			a.Input, err = value, nil
		case "quality":
			a.Quality, err = value, nil
		case "rate":
			a.Rate = nodes.Rate(number)
		case "block":
			a.Block = number
		default:
			return a, suggest.Unknown("audio setting", key, []string{"backend", "output", "input", "rate", "block", "quality"})
		}
		if err != nil {
			return a, fmt.Errorf("%s: %q is not a whole number", key, suggest.Clip(value))
		}
	}
	return a, nil
}

// remember changes the settings, here and on the disk.
func (p *player) remember(change func(*settings.Settings)) {
	change(&p.settings)
	p.changed = true
	if err := settings.Update(p.dirs.Config, change); err != nil {
		p.notify(true, "%v", err)
	}
}
