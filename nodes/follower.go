package nodes

import "math"

const (
	catchUpFrames = 5120 // a small error is worked off over this many frames
	relocateAfter = 0.01 // seconds of error that are too many to work off
	nudgeWithin   = 1e-3 // seconds that a host may step back, to keep with a band
	exactWithin   = 1e-4 // frames of error that are only rounding
)

// Follower keeps a play head on the host's transport. The zero value is ready.
//
// It starts in the very block in which the transport does, and waits through
// negative beats. From then on it aims at the place due at the first frame of
// the next block. A small error changes its speed: 51 frames behind, it runs 1%
// fast for 5,120 frames. A jump of over 10 ms relocates it, and so does one to
// more than 1 ms before the start of the last block.
type Follower struct {
	running bool
	lastDue float64 // the place that was due at the start of the last block
	at      float64 // where the head is at the start of the coming block
	slope   float64 // frames of error worked off in each frame
}

// Motion is how a play head moves through one block.
type Motion struct {
	// Running is false while the transport is stopped or before beat 0.
	Running bool
	// Relocated means that the head has started or jumped. The node fades out
	// what it was playing, and fades in from From unless that is the beginning.
	Relocated bool
	// Start is the first frame of the block that sounds.
	Start int
	// From is the head's place at Start, and Step what each frame adds to it.
	From, Step float64
}

// Beats follows the beat, for n frames. Places are in beats. Audio thread.
func (f *Follower) Beats(s Sync, n int) Motion {
	return f.follow(s.Playing, s.Rate, n, float64(s.Beat), 1/s.FramesPerBeat())
}

// Frames follows the sample position, for n frames. Places are in frames. Use
// a Follower for one unit only. Audio thread.
func (f *Follower) Frames(s Sync, n int) Motion {
	return f.follow(s.Playing, s.Rate, n, float64(s.Position), 1)
}

func (f *Follower) follow(playing bool, rate Rate, n int, due, step float64) Motion {
	if playing && f.running && due == f.at && f.slope == 0 { // The usual case: the head is exactly on time.
		f.lastDue, f.at = due, due+float64(n)*step
		return Motion{Running: true, From: due, Step: step}
	}
	var wait float64
	if due < 0 {
		wait = max(0, math.Ceil(-due/step-exactWithin))
	}
	if !playing || wait >= float64(n) {
		f.running = false
		return Motion{}
	}
	m := Motion{Running: true, From: f.at, Step: step}
	behind := (due - f.at) / step
	switch {
	case !f.running || wait > 0 || f.lastDue-due > step*nudgeWithin*float64(rate) || math.Abs(behind) > relocateAfter*float64(rate):
		m.Relocated = true
		m.Start = int(wait)
		m.From = max(0, due+wait*step)
		f.slope = 0
	case math.Abs(behind) < exactWithin:
		m.From, f.slope = due, 0
	default:
		m.Step *= 1 + f.correction(behind, n)/float64(n)
	}
	f.running, f.lastDue = true, due
	f.at = m.From + float64(n-m.Start)*m.Step
	return m
}

// correction returns how much of the error to work off in n frames. The rest
// stays in the head's place, so none is lost.
func (f *Follower) correction(behind float64, n int) float64 {
	if want := behind / catchUpFrames; want*f.slope <= 0 || math.Abs(want) > math.Abs(f.slope) {
		f.slope = want
	}
	return math.Copysign(min(math.Abs(f.slope)*float64(n), math.Abs(behind)), behind)
}
