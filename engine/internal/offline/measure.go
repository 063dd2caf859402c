package offline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/latencycomp"
	"tutti/nodes"
)

const (
	impulseLevel = 0.25 // under any default ceiling, and over any default gate
	measureBlock = 512
	// The longest latency that is compensated, and a second of what follows.
	measureTime = 11 * time.Second
	// A response has no single delay if this share of its energy lies further
	// than this from its peak.
	spreadShare = 0.005
	spreadTime  = 5 * time.Millisecond
)

// Measure sends an impulse through a new node with the transport stopped.
func Measure(t *nodes.Type, values nodes.Values, rate nodes.Rate) (control.Measurement, error) {
	m := control.Measurement{Type: t.Name, Rate: cmp.Or(rate, defaultRate)}
	if err := driver.Check(control.Audio{Rate: rate}); err != nil {
		return m, err
	}
	if t.Side == nodes.DeviceLoop {
		return m, fmt.Errorf("the delay of %s is in the hardware: ping it while the engine runs", t.Name)
	}
	var report lastReport
	response, err := impulseResponse(t, nodes.Setup{Rate: m.Rate, MaxBlock: measureBlock, Values: values, Remote: &report, Leader: &report, Desk: &report, Offline: true})
	if err != nil {
		return m, err
	}
	peak := 0
	total := 0.0
	far := 0.0
	for i, x := range response {
		if x > response[peak] {
			peak = i
		}
	}
	near := int(m.Rate.Frames(spreadTime))
	for i, x := range response {
		total += float64(x * x)
		if i < peak-near || i > peak+near {
			far += float64(x * x)
		}
	}
	if !(total > 0) {
		return m, fmt.Errorf("%s lets no impulse through with these settings, so there is nothing to measure", t.Name)
	}
	m.Reported = nodes.Frames(report.Load())
	m.Measured = nodes.Frames(peak)
	m.Spread = far > spreadShare*total
	return m, nil
}

// lastReport is the host's end of the remote-control channel, for one node.
type lastReport struct{ atomic.Int64 }

func (*lastReport) Lead(nodes.Tempo)     {}
func (*lastReport) Set(int, nodes.Value) {}
func (*lastReport) Press(int)            {}
func (*lastReport) Peers() []nodes.Peer  { return nil }
func (*lastReport) Show(nodes.PeerID)    {}

func (r *lastReport) Send(e nodes.Event) {
	if frames, isReport := e.Latency(); isReport {
		r.Store(int64(frames))
	}
}

// impulseResponse returns the level of each frame, up to a second after the
// first sound.
func impulseResponse(t *nodes.Type, setup nodes.Setup) (levels []float32, err error) {
	defer dsp.FlushDenormals().Restore()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s crashed: %v", t.Name, cause)
		}
	}()
	if t.Check != nil {
		err = t.Check(setup.Values, setup.Rate)
	}
	newNode := t.New
	if t.Apart {
		newNode = t.NewApart
	}
	node := newNode()
	if err = errors.Join(err, node.Prepare(setup)); err != nil {
		return nil, err
	}
	if closer, ok := node.(io.Closer); ok {
		defer func() { _ = closer.Close() }()
	}
	if updater, ok := node.(nodes.Updater); ok {
		updater.Update(setup.Values)
	}
	s := session.New()
	sync := nodes.Sync{Rate: setup.Rate, Tempo: s.Tempo, Metre: s.Metre}
	b := nodes.Block{Audio: dsp.NewStereo(measureBlock), Values: setup.Values, Sync: sync, Now: sync}
	if t.Side == nodes.DeviceInput {
		b.Side = dsp.NewStereo(measureBlock)
	}
	b.Audio[0][0], b.Audio[1][0] = impulseLevel, impulseLevel
	for end := int(setup.Rate.Frames(measureTime)); len(levels) < end; dsp.Clear(b.Audio) {
		b.HostTime = latencycomp.HostTime(setup.Rate.Duration(nodes.Frames(len(levels))))
		b.Frame = nodes.Frames(len(levels))
		node.Process(&b)
		if b.Missed {
			return nil, fmt.Errorf("%s crashed or hung", t.Name)
		}
		for i := range measureBlock {
			levels = append(levels, dsp.Level(b.Audio, i))
			if levels[len(levels)-1] > 1e-4 {
				end = min(end, len(levels)+int(setup.Rate))
			}
		}
	}
	return levels, nil
}
