package nodes

import "io"

// A node may be any of these as well.

// Updater is a node whose memory or latency depends on its parameters.
type Updater interface {
	// Update announces values before any block carries them, the first ones
	// included. A latency reported here takes effect in the same block as the
	// values do. Control thread.
	Update(Values)
}

// Meter is a node with a reading to show; its type's [Display] says of what.
type Meter interface {
	// Reading must not allocate. Control thread.
	Reading() float32
}

// Warner is a node that can work with a fault, such as a damaged file.
type Warner interface {
	// Warning returns the fault in a musician's words, or "". It is polled,
	// so it must not allocate. Control thread.
	Warning() string
}

// Ticker is a node with chores that the audio thread may not do.
type Ticker interface {
	// Tick is called about 90 times a second, or after each block of a render.
	// With nothing to do it must not allocate. Control thread.
	Tick()
}

// Actor is a node with buttons: its type's [Type.Actions].
type Actor interface {
	// Act says that a button was pressed at the moment when the audio that
	// enters the node at [Block.Frame] at was played. That frame may have passed.
	// Control thread.
	Act(action int, at Frames)
}

// Keeper is a node with more to save than its parameters. It gets that back in
// [Setup.State].
type Keeper interface {
	// Revision changes whenever the state does. It must not allocate.
	// Control thread.
	Revision() uint64
	// State returns the state as it is now, or nil if there is none. The result
	// may be written later, on any thread, and more than once, and must be
	// comparable, as a pointer is. Control thread.
	State() io.WriterTo
}

// Viewer is a node that has its own sound to draw.
type Viewer interface {
	// View is for the control thread.
	View() View
}

// View is a picture of what a node holds.
type View struct {
	Caption string    `json:"caption,omitempty"`
	Peaks   []float32 `json:"peaks,omitempty"`
	// Lines is text, the newest last. Tabs part up to three columns.
	Lines []string `json:"lines,omitempty"`
	// Active lists the actions that are going on, and Waiting those that will.
	Active  []int `json:"active,omitempty"`
	Waiting []int `json:"waiting,omitempty"`
}

// Presenter is a node with a window of its own.
type Presenter interface {
	// Present opens the window, or brings it to the front. Control thread.
	Present() error
}

// Leader takes the request that no event can carry.
type Leader interface {
	// Lead sets the tempo, and plays from beat 0 at the next block boundary
	// with no count-in. Any thread.
	Lead(Tempo)
}
