package control

import (
	"fmt"
	"strings"
	"unicode"

	"tutti/nodes"
)

// Latency is every path through the mixer, and what the device adds to them.
type Latency struct {
	Total       nodes.Frames `json:"total"` // the graph's
	Rate        nodes.Rate   `json:"rate"`
	Compensated bool         `json:"compensated"`
	Budget      Budget       `json:"budget"`
	Paths       []Path       `json:"paths"`
	// Truncated means that there are more paths than are listed.
	Truncated bool `json:"truncated,omitempty"`
}

// Path is one way from a source to the device.
type Path struct {
	Channels  []string `json:"channels"`
	Output    string   `json:"output"` // the device's ports
	Live      bool     `json:"live,omitempty"`
	Sidechain bool     `json:"sidechain,omitempty"`
	Steps     []Step   `json:"steps,omitempty"`

	Nodes nodes.Frames `json:"nodes"` // the latency of its nodes
	Delay nodes.Frames `json:"delay"` // what compensation adds
	Total nodes.Frames `json:"total"`
}

// Name spells the path out: "Drums → Crush → Master".
func (p Path) Name() string {
	name := strings.Join(strings.FieldsFunc(strings.Join(p.Channels, " → "), unicode.IsControl), " ")
	if p.Output != "1/2" {
		name += " → output " + p.Output
	}
	if p.Sidechain {
		name += " (sidechain)"
	}
	if p.Live {
		name += " (live)"
	}
	return name
}

// Step is a node with latency or, if it has no type, a compensating delay.
type Step struct {
	Type   string       `json:"type,omitempty"`
	Frames nodes.Frames `json:"frames"`
}

// Budget is the latency outside the graph, in the engine's frames.
type Budget struct {
	Input nodes.Frames `json:"input"`
	// Adapter is the buffer with which a back end joins input to output.
	Adapter      nodes.Frames `json:"adapter"`
	ResamplerIn  nodes.Frames `json:"resampler_in"`
	ResamplerOut nodes.Frames `json:"resampler_out"`
	Output       nodes.Frames `json:"output"`
	// Estimated is true until a loopback has measured the round trip.
	Estimated bool `json:"estimated"`
}

// Latency sums the budget on either side of the graph.
func (b Budget) Latency() nodes.DeviceLatency {
	return nodes.DeviceLatency{Input: b.Input + b.Adapter + b.ResamplerIn, Output: b.ResamplerOut + b.Output}
}

// Basis says how the budget is known.
func (b Budget) Basis() string {
	switch {
	case b.Estimated:
		return "estimated"
	case b == Budget{}:
		return "no device latency"
	}
	return "measured"
}

// Parts returns the whole round trip in five named steps.
func (l Latency) Parts() []Step {
	b := l.Budget
	return []Step{
		{Type: "input", Frames: b.Input}, {Type: "resampler", Frames: b.ResamplerIn + b.ResamplerOut},
		{Type: "adapter", Frames: b.Adapter}, {Type: "graph", Frames: l.Total}, {Type: "output", Frames: b.Output},
	}
}

// Measurement sets a node's real delay against its claim.
type Measurement struct {
	Type     string       `json:"type"`
	Rate     nodes.Rate   `json:"rate"`
	Reported nodes.Frames `json:"reported"`
	// Measured is where the impulse response peaks.
	Measured nodes.Frames `json:"measured"`
	// Spread means that the response goes on, as a reverb's does, so that no
	// one figure describes it.
	Spread bool `json:"spread"`
}

// Advice says what the measurement means.
func (m Measurement) Advice() string {
	switch {
	case m.Spread:
		return fmt.Sprintf("%s has no single delay: its response is spread over time, so trust its report.", m.Type)
	case m.Measured != m.Reported:
		return fmt.Sprintf("%s peaks %+d frames from its report. To go by the peak, set its latency to %d.",
			m.Type, m.Measured-m.Reported, m.Measured)
	}
	return m.Type + " reports its true delay."
}

// Ping is a measured trip out of the device and back in.
type Ping struct {
	Frames   nodes.Frames `json:"frames"`
	Ms       float64      `json:"ms"`
	Inverted bool         `json:"inverted"`
}

func (p Ping) String() string {
	text := fmt.Sprintf("The round trip is %d frames, or %.2f ms.", p.Frames, p.Ms)
	if p.Inverted {
		text += " Its polarity is inverted."
	}
	return text
}
