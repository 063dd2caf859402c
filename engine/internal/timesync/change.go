package timesync

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"tutti/engine/control"
	"tutti/engine/internal/controller"
	"tutti/engine/session"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// Change returns a choice after a sync, link or clock command.
func Change(s control.Sync, cmd session.Command) (_ control.Sync, err error) {
	switch cmd.Verb {
	case "link":
		on, err := controller.ParseSwitch(cmd.Arg(0))
		if on {
			s.Source = control.Link
		} else if s.Source == control.Link {
			s.Source = control.Internal
		}
		return s, err
	case "clock":
		ports := map[string]float64{}
		maps.Copy(ports, s.ClockOut)
		delete(ports, cmd.Arg(1))
		if cmd.Arg(0) != "off" {
			var offset nodes.Value
			offset, err = offsetParam.Parse(cmd.Arg(0))
			ports[cmd.Arg(1)] = offset.Number
		}
		s.ClockOut = ports
		if len(ports) > 32 {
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
		s.Source = control.Source(value)
		if !slices.Contains(sources, value) {
			err = suggest.Unknown("source", value, sources)
		}
	case "start_stop":
		s.StartStop, err = controller.ParseSwitch(value)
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
