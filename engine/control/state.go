package control

import (
	"cmp"

	"tutti/engine/session"
	"tutti/nodes"
)

// State is all that changes only when something is edited or goes wrong.
type State struct {
	Session    *session.Session
	Path       string // of the session's file, if it has one
	Unsaved    bool
	Undo, Redo int // steps
	Nodes      map[session.ID]NodeState
	// Loading counts the nodes that are being made. It is zero while there are none.
	Loading Progress `json:",omitzero"`

	// LiveLatency is the graph's share of what a player hears on a live channel, or all of the graph's if there is none.
	LiveLatency nodes.Frames `json:",omitempty"`
	// Advice says what would lower a round trip that is too long to play through.
	Advice string `json:",omitempty"`

	Latency     nodes.Frames // the graph's
	Compensated bool
	Audio       Audio
	Device      Device
	Sync        Sync

	Ports []Port
	// Learning is the target that the next MIDI control will be mapped to.
	Learning *session.Target
	// Scene was recalled last, and NextScene waits for its bar.
	Scene, NextScene session.ID

	// Library changes when the node list does, or any type in it.
	Library    uint64
	Favourites []string
	Focus      Focus

	Recent []string
	// Takes is the folder that they go to.
	Takes string
	// TakeBytes is how much a second of recording adds to that folder, at most.
	TakeBytes int64 `json:",omitempty"`
	// Missing has the files that the session names, and that are not there.
	Missing []string `json:",omitempty"`
	// Run tells this engine's copy of unsaved work from any other's.
	Run string
	// Recovery describes the unsaved work of a crashed run, if there is any.
	Recovery string
	// Notices holds the latest few, oldest first.
	Notices []Notice
}

// Revival is the last that a window saw of an engine that has crashed. The next one
// carries on from there.
type Revival struct {
	Run, Path string
	Audio     Audio
	Sync      Sync
	Transport nodes.Sync
}

// Focus asks the window to come to the front, whenever its serial changes.
type Focus struct {
	Serial int
	Node   session.ID // to select, or zero
	// File is the key of a parameter for which the node wants the user to choose one, or "".
	File string `json:",omitempty"`
}

// Port is a MIDI port that is there now.
type Port struct {
	Name   string `json:"name"`
	Output bool   `json:"output"`
}

// NodeState is what the engine knows of a node beyond its settings.
type NodeState struct {
	Reported nodes.Frames
	Latency  nodes.Frames // as planned: the report, or the user's figure
	Fault    string
	Isolated bool
	// Placeholder means that it has no type, and so no values.
	Placeholder bool
	// Loading means that it is still being made. Until then sound passes it.
	Loading bool `json:",omitempty"`
}

// Progress says how many of some jobs have ended.
type Progress struct {
	Done  int `json:"done"`
	Total int `json:"total"`
}

// Notice is something that the user should be told.
type Notice struct {
	Serial  int
	Text    string
	Warning bool
}

// Audio is the user's choice of device. A zero field leaves it to Tutti.
type Audio struct {
	Backend string     `json:"backend,omitempty"`
	Output  string     `json:"output,omitempty"`
	Input   string     `json:"input,omitempty"` // NoInput for playback only
	Rate    nodes.Rate `json:"rate,omitempty"`  // the engine's
	Block   int        `json:"block,omitempty"`
	Quality string     `json:"quality,omitempty"` // of the resampler
}

// Source is what leads the transport.
type Source string

// One leads at a time.
const (
	Internal  Source = "internal"
	Link      Source = "link"
	MIDIClock Source = "midi"
)

// Sync is how the user has chosen to keep time with others.
type Sync struct {
	Source Source `json:"source,omitempty"`
	// StartStop has Link share starts and stops.
	StartStop bool `json:"start_stop,omitempty"`
	// OffsetMs makes Tutti later than its leader.
	OffsetMs float64 `json:"offset_ms,omitempty"`
	// ClockIn is the port whose clock is followed; "" is any.
	ClockIn string `json:"clock_in,omitempty"`
	// ClockOut holds the ports that get a clock, with their offsets in ms.
	ClockOut map[string]float64 `json:"clock_out,omitempty"`
}

// Leader returns the source, which is [Internal] if none was chosen.
func (s Sync) Leader() Source { return cmp.Or(s.Source, Internal) }

// NoInput is the [Audio.Input] that opens none.
const NoInput = "none"

// Device is the audio device as it really runs.
type Device struct {
	Backend string `json:"backend"`
	Output  string `json:"output"`
	Input   string `json:"input"`
	Inputs  int    `json:"inputs"`
	Outputs int    `json:"outputs"`
	// Rate is the engine's. Block is in the device's own frames.
	Rate       nodes.Rate `json:"rate"`
	DeviceRate nodes.Rate `json:"device_rate"`
	Block      int        `json:"block"`
	Budget     Budget     `json:"budget"`
	// StandIn means that a silent clock runs in place of a missing device.
	StandIn bool `json:"stand_in"`
	// Unhurried means that the audio thread has no real-time priority.
	Unhurried bool `json:"no_realtime_priority,omitempty"`
}

// Offer is the devices of one back end, or the reason that it has none.
type Offer struct {
	Backend string   `json:"backend"`
	Outputs []string `json:"outputs"`
	Inputs  []string `json:"inputs"`
	Error   string   `json:"error,omitempty"`
}

// BlockTimes says how long blocks take, rounded up to a hundredth.
type BlockTimes struct {
	Median float32 `json:"median"`
	P999   float32 `json:"p99_9"`
	Worst  float32 `json:"worst"`
}

// NodeLoad is the share of one core that a node takes.
type NodeLoad struct {
	Node string  `json:"node"` // as a command names it
	Type string  `json:"type"`
	Load float32 `json:"load"`
	// Loading means that it is still being made.
	Loading bool `json:"loading,omitempty"`
}

// Status is the answer to the status command.
type Status struct {
	Playing    bool         `json:"playing"`
	Recording  bool         `json:"recording"`
	CountingIn bool         `json:"counting_in"`
	Beat       nodes.Beats  `json:"beat"`
	Seconds    float64      `json:"seconds"`
	Tempo      nodes.Tempo  `json:"tempo"`
	Metre      nodes.Metre  `json:"metre"`
	Latency    nodes.Frames `json:"latency"`
	Xruns      int          `json:"xruns"`
	Load       float32      `json:"load"`
	Backend    string       `json:"backend"`
	Rate       nodes.Rate   `json:"rate"`
	Block      int          `json:"block"`
	LinkPeers  int          `json:"link_peers"`
	Source     Source       `json:"source"`
	Device     Device       `json:"device"`
	Session    string       `json:"session"`
	Unsaved    bool         `json:"unsaved"`
	DrivenBy   string       `json:"driven_by,omitempty"`
	Scene      string       `json:"scene,omitempty"`
	Threads    int          `json:"threads"`
	// RoundTrip is how late a player hears a live channel: the device both ways, and the graph's share.
	RoundTrip nodes.Frames `json:"round_trip"`
	// Loading is true while any node is being made, and Progress then counts them.
	Loading  bool     `json:"loading"`
	Progress Progress `json:"progress,omitzero"`
	// BlockTimes are shares of a period, since the device was opened.
	BlockTimes BlockTimes `json:"block_times,omitzero"`
	Nodes      []NodeLoad `json:"nodes,omitempty"`
	Warnings   []string   `json:"warnings,omitempty"`
	// Missing has the files that the session names, and that are not there.
	Missing []string `json:"missing,omitempty"`
}
