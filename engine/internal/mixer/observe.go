package mixer

import (
	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/ports"
	"tutti/nodes"
)

// Total returns the graph's latency.
func (m *Mixer) Total() nodes.Frames { return m.total }

// Ports returns what the plan does with the device's ports.
func (m *Mixer) Ports() *ports.Uses { return &m.uses }

// Status returns what the audio thread said last.
func (m *Mixer) Status() Status { return m.processor.status.Load() }

// Ticket stands for all that the audio thread has been given up to some moment. Its methods
// are for any goroutine.
type Ticket struct {
	processor     *processor
	serial, asked uint64
}

// Ticket returns the one for this moment.
func (m *Mixer) Ticket() Ticket { return Ticket{m.processor, m.serial, m.Transport.Asked()} }

// Reached reports whether the audio thread has acted on it all, and its status says so.
func (t Ticket) Reached() bool {
	return t.processor.played.Load() >= t.serial && t.processor.acted.Load() >= t.asked
}

// Void reports whether the mixer has been closed, so that a new ticket is needed.
func (t Ticket) Void() bool { return t.processor.abandoned.Load() }

// Tail returns for how many more frames the last take is still arriving at a
// tap, given that it ends now or has ended.
func (m *Mixer) Tail() (frames nodes.Frames) {
	status := m.Status()
	for _, s := range m.allStrips {
		if s.setting.tap != nil && status.Taped > 0 {
			frames = max(frames, status.Taped+s.setting.takeLate-status.Frame)
		}
	}
	return frames
}

// Stem returns a channel's last block, after the fader, and how late that is.
// It is for a render, in which one thread does everything.
func (m *Mixer) Stem(id session.ID) (audio dsp.Stereo, late nodes.Frames) {
	if s := m.strips[id]; s != nil {
		return dsp.Slice(s.post, 0, m.processor.audio.frames), s.setting.late
	}
	return dsp.Slice(m.processor.pool.workers[0].quiet, 0, m.processor.audio.frames), 0
}

// Meters appends the peaks and readings since the last call. Given room, it
// does not allocate.
func (m *Mixer) Meters(meters []control.Meter) []control.Meter {
	for _, s := range m.allStrips {
		meters = append(meters, control.Meter{ID: s.channel.ID, Value: [2]float32{s.peaks[0].Take(), s.peaks[1].Take()}})
		for _, sl := range s.chain {
			meter := control.Meter{ID: sl.id, Value: [2]float32{1: sl.load}}
			if sl.Meter != nil && sl.kind.Display != nodes.NoDisplay && sl.pollable() {
				sl.reading = sl.Meter.Reading()
			}
			meter.Value[0] = sl.reading
			meters = append(meters, meter)
		}
	}
	return meters
}
