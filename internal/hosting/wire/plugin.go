package wire

import (
	"tutti/internal/hosting/optional"
	"tutti/nodes"
)

// The messages of [FeaturePlugin], from the host.
const (
	Recall     Op = "recall"
	Spell      Op = "spell"
	Parse      Op = "parse"
	UpdateRest Op = "update_rest"
)

// And from the node.
const (
	Follow     Op = "follow"
	Redescribe Op = "redescribe"
	AskForFile Op = "ask_for_file"
)

// PluginPart is the keys that [FeaturePlugin] adds to a message.
type PluginPart struct {
	Recall  *optional.Recall `json:"recall,omitempty"`
	Params  []nodes.Param    `json:"params,omitempty"`
	Indexes []int            `json:"indexes,omitempty"`
	Texts   []string         `json:"texts,omitempty"`
	Text    string           `json:"text,omitempty"`
}
