package command

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/jobs"
	"tutti/engine/session"
	"tutti/nodes"
)

// The commands about the audio device and the MIDI ports.

const listLimit = 30 * time.Second

func listDevices(*Engine, session.Command) (Result, error) {
	list := func(context.Context) ([]control.Offer, error) { return driver.List(), nil }
	return answer(jobs.Within("listing the audio devices", listLimit, list, nil))
}

func listPorts(e *Engine) []control.Port { return append([]control.Port{}, e.Live.Ports.List...) }

// chooseAudio returns when the choice is stored, and any nodes are there that had to be made
// for another rate.
func chooseAudio(e *Engine, cmd session.Command) error {
	if err := e.Live.Devices.Choose(cmd.Args); err != nil {
		return err
	}
	return e.complete(func() error {
		e.Mixer.Nodes.ExpectLoads()
		e.Live.Preferences.ExpectWrites()
		return nil
	})
}

func calibrate(e *Engine, cmd session.Command) (Result, error) {
	if cmd.Arg(0) == "forget" {
		return nil, e.Live.Devices.ForgetCalibration()
	}
	return answer(e.Live.Devices.Calibrate(cmp.Or(cmd.Arg(0), "1"), cmp.Or(cmd.Arg(1), "1")))
}

// pingInsert measures a hardware insert, and tells the node what its pedal adds
// to the device's round trip. The node then reports the sum.
func pingInsert(e *Engine, cmd session.Command) (Result, error) {
	n, _, err := subject(e, cmd)
	if err != nil {
		return nil, err
	}
	t := n.Kind
	if t.Side != nodes.DeviceLoop {
		return nil, fmt.Errorf("%s is not a hardware insert: use measure", t.Name)
	}
	trip, _, err := e.Live.Devices.Ping(n.Values[t.Find(nodes.Outputs)].Text, n.Values[t.Find(nodes.Inputs)].Text)
	if err != nil {
		return nil, err
	}
	err = e.complete(func() error {
		extra := float64(trip.Frames-e.Device.Budget.Latency().RoundTrip()) * 1000 / float64(e.Device.Rate)
		return e.Edit(session.Command{Verb: "set", Subject: n.ID, Args: []string{"delay_ms", strconv.FormatFloat(extra, 'f', 4, 64)}})
	})
	if err == nil {
		err = e.AwaitHeard()
	}
	if err == nil {
		// The node has reported in the block that carried the value.
		err = e.complete(func() error {
			e.FollowMixer()
			return nil
		})
	}
	return answer(trip, err)
}
