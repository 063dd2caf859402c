package offline

import (
	"fmt"
	"time"

	"tutti/engine/control"
	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	"tutti/internal/media/ports"
	"tutti/nodes"
)

// Input is the inputs of the offline device: a file, a loop from its outputs,
// or both.
type Input struct {
	file         *audiofile.Reader
	step         float64 // the file's frames for each of the engine's
	window       [][]float32
	interpolator dsp.Interpolator

	trip nodes.Frames
	loop [][]float32 // by port, rings of one round trip
}

// NewInput opens the inputs that a render describes.
func NewInput(r Rendering, d control.Device) (f *Input, err error) {
	f = &Input{}
	f.trip = r.Device.RoundTrip()
	if f.trip > d.Rate.Frames(10*time.Second) {
		return nil, fmt.Errorf("a device's round trip of %d frames is over the limit of 10 s", f.trip)
	}
	if r.Loopback && f.trip < nodes.Frames(d.Block) {
		return nil, fmt.Errorf("a loopback needs a round trip of at least one block, %d frames, not %d", d.Block, f.trip)
	}
	if !r.Loopback {
		f.trip = 0
	}
	if r.Input == "" {
		return f, nil
	}
	f.file, err = audiofile.Open(r.Input)
	if err != nil {
		return nil, err
	}
	f.step, f.interpolator = float64(f.file.Rate)/float64(d.Rate), dsp.NewInterpolator()
	f.window = dsp.NewPorts(min(max(2, f.file.Channels), ports.Most), int(float64(d.Block)*f.step)+2*dsp.Reach(f.step)+2)
	return f, nil
}

// Fill writes the inputs for the n frames from start.
func (f *Input) Fill(in [][]float32, start nodes.Frames, n int) {
	for _, port := range in {
		clear(port)
	}
	if f.file != nil {
		f.read(in[:min(len(in), len(f.window))], start, n)
	}
	for port, ring := range f.loop[:min(len(in), len(f.loop))] {
		for i := range n {
			in[port][i] += ring[(start+nodes.Frames(i))%f.trip]
		}
	}
}

func (f *Input) read(in [][]float32, start nodes.Frames, n int) {
	if f.step == 1 && len(in) > 0 {
		f.file.Read(in, start)
		return
	}
	position := float64(start) * f.step
	first := nodes.Frames(position) - nodes.Frames(dsp.Reach(f.step))
	var inside [ports.Most][]float32 // the part of the window that is not before the file
	for i, port := range f.window {
		clear(port)
		inside[i] = port[max(0, -first):]
	}
	f.file.Read(inside[:len(f.window)], max(0, first))
	for i := 0; i < len(in); i += 2 {
		j := min(i+1, len(in)-1)
		f.interpolator.Read(dsp.Stereo{in[i][:n], in[j][:n]}, dsp.Stereo{f.window[i], f.window[j]}, position-float64(first), f.step)
	}
}

// Hear takes the outputs into the loop.
func (f *Input) Hear(out [][]float32, start nodes.Frames, n int) {
	if f.trip == 0 {
		return
	}
	f.loop = append(f.loop, dsp.NewPorts(len(out)-len(f.loop), int(f.trip))...)
	for port, ring := range f.loop {
		for i, x := range out[port][:n] {
			ring[(start+nodes.Frames(i))%f.trip] = x
		}
	}
}

// Close closes the file.
func (f *Input) Close() {
	if f != nil && f.file != nil {
		_ = f.file.Close()
	}
}
