package driver

import (
	"math"

	"tutti/engine/control"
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
	own := d.Info().Rate
	return &converter{d, rate, own, dsp.NewResampler(own, rate, quality, ports.Most), dsp.NewResampler(rate, own, quality, ports.Most)}
}

func (c *converter) Start(process Callback) error {
	size := convertPiece*int(c.rate)/int(c.deviceRate) + 2
	heard, made := dsp.NewPorts(ports.Most, size), dsp.NewPorts(ports.Most, size)
	var from, to [ports.Most][]float32
	inner := midi.NewCable()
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
			c.in.Convert(heard, frames, from[:len(in)], piece)
			if cable != nil {
				stretch(&inner.In, cable.In, done, piece, 0, max(1, frames))
			}
			if frames > 0 {
				process(heard[:len(in)], made[:len(out)], frames, at.Add(c.deviceRate.Duration(latencycomp.Frames(done))), inner)
				if inner.In.Clear(); cable != nil {
					stretch(&cable.Out, inner.Out, 0, frames, done, piece)
				}
				inner.Out.Clear()
			}
			c.out.Convert(to[:], piece, made[:len(out)], frames)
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

func rescale(f latencycomp.Frames, from, to latencycomp.Rate) latencycomp.Frames {
	return latencycomp.Frames(math.Round(float64(f) * float64(to) / float64(from)))
}

func (c *converter) Info() control.Device {
	info := c.Device.Info()
	b := &info.Budget
	info.Rate, b.ResamplerOut = c.rate, c.out.Delay()
	if info.Inputs > 0 {
		b.ResamplerIn = c.in.Delay()
	}
	for _, f := range [...]*latencycomp.Frames{&b.Input, &b.Adapter, &b.ResamplerIn, &b.Output} {
		*f = rescale(*f, c.deviceRate, c.rate)
	}
	return info
}

func (c *converter) Publish(uses ports.Uses) {
	for _, side := range []*[ports.Most]ports.Use{&uses.In, &uses.Out} {
		for i := range side {
			r := side[i].Range.Add(c.out.Delay())
			r = latencycomp.Range{Min: rescale(r.Min, c.rate, c.deviceRate), Max: rescale(r.Max, c.rate, c.deviceRate)}
			side[i].Range = r.Add(c.in.Delay())
		}
	}
	c.Device.Publish(uses)
}
