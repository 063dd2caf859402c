package driver

import (
	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
)

// convertPiece is the most device frames that are converted at a time.
const convertPiece = 1024

// converter shows a device to the engine at another rate. Each of the device's
// blocks becomes as many frames as it spans, 139 or 140 for 128 from 44.1 to
// 48 kHz. The engine takes any count, so no block is buffered.
type converter struct {
	Device
	rate, deviceRate latencycomp.Rate
	in, out          *dsp.Resampler
}

func convert(d Device, rate latencycomp.Rate, quality int) Device {
	deviceRate := d.Info().Rate
	return &converter{
		Device:     d,
		rate:       rate,
		deviceRate: deviceRate,
		in:         dsp.NewResampler(deviceRate, rate, quality, ports.Most),
		out:        dsp.NewResampler(rate, deviceRate, quality, ports.Most),
	}
}

func (c *converter) Start(process Callback) error {
	size := convertPiece*int(c.rate)/int(c.deviceRate) + 2
	engineIn := dsp.NewPorts(ports.Most, size)
	engineOut := dsp.NewPorts(ports.Most, size)
	var from, to [ports.Most][]float32
	engineCable := midi.NewCable()
	return c.Device.Start(func(in, out [][]float32, n int, at latencycomp.HostTime, cable *midi.Cable) {
		for done := 0; done < n; done += convertPiece {
			piece := min(convertPiece, n-done)
			for i, port := range in {
				from[i] = port[done:]
			}
			for i, port := range out {
				to[i] = port[done:]
			}
			frames := c.in.Yield(piece)
			c.in.Convert(engineIn, frames, from[:len(in)], piece)
			if cable != nil {
				stretch(&engineCable.In, cable.In, done, piece, 0, max(1, frames))
			}
			if frames > 0 {
				process(engineIn[:len(in)], engineOut[:len(out)], frames, at.Add(c.deviceRate.Duration(latencycomp.Frames(done))), engineCable)
				engineCable.In.Clear()
				if cable != nil {
					stretch(&cable.Out, engineCable.Out, 0, frames, done, piece)
				}
				engineCable.Out.Clear()
			}
			c.out.Convert(to[:], piece, engineOut[:len(out)], frames)
		}
	})
}

// stretch copies the events of one span of frames to the same places in another.
func stretch(dst *midi.Buffer, src midi.Buffer, from, fromLength, to, toLength int) {
	for _, e := range src {
		if at := int(e.Frame) - from; at >= 0 && at < fromLength {
			e.Frame = int32(to + at*toLength/fromLength)
			dst.Add(e)
		}
	}
}

func (c *converter) Info() control.Device {
	info := c.Device.Info()
	b := &info.Budget
	info.Rate, b.ResamplerOut = c.rate, c.out.Delay()
	if info.Inputs > 0 {
		b.ResamplerIn = c.in.Delay()
	}
	for _, f := range [...]*latencycomp.Frames{&b.Input, &b.Adapter, &b.ResamplerIn, &b.Output} {
		*f = backend.Rescale(*f, c.deviceRate, c.rate)
	}
	return info
}

func (c *converter) Publish(uses ports.Uses) {
	for _, side := range []*[ports.Most]ports.Use{&uses.In, &uses.Out} {
		for i := range side {
			r := side[i].Range.Add(c.out.Delay())
			r = latencycomp.Range{Min: backend.Rescale(r.Min, c.rate, c.deviceRate), Max: backend.Rescale(r.Max, c.rate, c.deviceRate)}
			side[i].Range = r.Add(c.in.Delay())
		}
	}
	c.Device.Publish(uses)
}
