package engine

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/settings"
	"tutti/engine/session"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/suggest"
	"tutti/internal/timing/clocksync"
	"tutti/nodes"
)

// leader is the engine's place in a band.
type leader struct {
	sync control.Sync
	link *clocksync.Link  // nil while it is off
	join clocksync.Joiner // nil where there is no clock to share
}

var offsetParam = nodes.Param{Unit: "ms", Min: -1000, Max: 1000}

// setSync changes nothing if Link cannot start.
func (c *core) setSync(want control.Sync) (err error) {
	old := c.link
	switch on := want.Source == control.Link; {
	case on && old == nil:
		status := c.mixer.Status()
		heard := status.HeadTime()
		if status.Serial == 0 { // Nothing has played yet.
			heard = 0
		}
		if c.link, err = clocksync.Join(c.join, status.Status, heard, c.doc.Session().Tempo); err != nil {
			return err
		}
	case !on && old != nil:
		c.link = nil
		old.Close()
	}
	if c.sync, c.changed = want, true; c.link != nil {
		c.link.SetStartStopSync(want.StartStop)
	}
	c.applySync()
	return nil
}

func (c *core) applySync() {
	frames := func(ms float64) nodes.Frames {
		return c.device.Rate.Frames(time.Duration(min(max(ms, offsetParam.Min), offsetParam.Max) * float64(time.Millisecond)))
	}
	s := mixer.Sync{Link: c.link, Offset: frames(c.sync.OffsetMs)}
	if c.sync.Source == control.MIDIClock {
		s.ClockIn = c.bay.Set(cmp.Or(c.sync.ClockIn, session.AllPorts))
	}
	for _, name := range slices.Sorted(maps.Keys(c.sync.ClockOut)) {
		if port, ok := c.bay.Number(name); ok {
			s.ClockOut = append(s.ClockOut, mixer.ClockOut{Port: port, Offset: frames(c.sync.ClockOut[name])})
		}
	}
	c.mixer.SetSync(s)
}

// followBand keeps the session's tempo and the band's the same.
func (c *core) followBand() {
	if c.link == nil && c.sync.Source != control.MIDIClock {
		return
	}
	status, tempo := c.mixer.Status(), c.doc.Session().Tempo
	if c.link != nil && status.Serial > 0 {
		tempo = c.link.Tend(status.Status, status.HeadTime(), tempo)
	} else if status.Following {
		tempo = status.Head.Tempo
	}
	if tempo != c.doc.Session().Tempo {
		c.doc.Follow(tempo)
		c.changed = true
		c.complain(c.mixer.Load(c.doc.Session(), false))
	}
}

// company returns how many peers there are, and how far the band is through its bar.
func (c *core) company(heard nodes.Sync) (peers int, phase float64) {
	bar := c.doc.Session().Metre.Bar()
	beat := heard.Beat
	if c.link != nil {
		s := c.link.State()
		peers, beat = s.Peers, s.BeatAt(hostclock.Now())
	}
	whole, _ := c.doc.Session().Metre.Locate(beat)
	return peers, float64(beat/bar) - float64(whole)
}

// chooseSync is the sync, link and clock commands. What they set is remembered.
func (p *player) chooseSync(cmd session.Command) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.line == nil {
		return errEnding
	}
	want, err := changeSync(p.sync, cmd)
	if err == nil {
		err = p.setSync(want)
	}
	if err == nil {
		// Only what was named: --link holds for one run.
		p.remember(func(s *settings.Settings) { s.Sync, _ = changeSync(s.Sync, cmd) })
	}
	return err
}

func changeSync(s control.Sync, cmd session.Command) (_ control.Sync, err error) {
	switch cmd.Verb {
	case "link":
		on, err := parseSwitch(cmd.Arg(0))
		if on {
			s.Source = control.Link
		} else if s.Source == control.Link {
			s.Source = control.Internal
		}
		return s, err
	case "clock":
		ports := map[string]float64{}
		maps.Copy(ports, s.ClockOut)
		if delete(ports, cmd.Arg(1)); cmd.Arg(0) != "off" {
			var offset nodes.Value
			offset, err = offsetParam.Parse(cmd.Arg(0))
			ports[cmd.Arg(1)] = offset.Number
		}
		if s.ClockOut = ports; len(ports) > 32 {
			err = errors.New("more than the limit of 32 ports")
		}
		return s, err
	}
	for _, change := range cmd.Args {
		key, value, _ := strings.Cut(change, "=")
		if err := setSyncKey(&s, key, value); err != nil {
			return s, fmt.Errorf("%s: %w", suggest.Clip(key), err)
		}
	}
	return s, nil
}

func setSyncKey(s *control.Sync, key, value string) (err error) {
	switch key {
	case "source":
		sources := []string{string(control.Internal), string(control.Link), string(control.MIDIClock)}
		if s.Source = control.Source(value); !slices.Contains(sources, value) {
			err = suggest.Unknown("source", value, sources)
		}
	case "start_stop":
		s.StartStop, err = parseSwitch(value)
	case "offset_ms":
		var v nodes.Value
		v, err = offsetParam.Parse(value)
		s.OffsetMs = v.Number
	case "clock_in":
		s.ClockIn = value
	default:
		err = suggest.Unknown("setting", key, []string{"source", "start_stop", "offset_ms", "clock_in"})
	}
	return err
}

// followLinkWish acts when the program that has started the engine changes its mind.
func (p *player) followLinkWish() {
	if p.options.Link == nil || p.options.Link() == p.linkWished {
		return
	}
	want := p.sync
	if p.linkWished, want.Source = !p.linkWished, control.Internal; p.linkWished {
		want.Source = control.Link
	}
	p.complain(p.setSync(want))
}
