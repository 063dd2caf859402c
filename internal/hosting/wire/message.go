// Package wire is the node protocol, as both ends need it: messages on a local
// connection, and blocks in shared memory. docs/protocol.md specifies it.
package wire

import (
	"os"

	"tutti/nodes"
)

// Version is the newest version of the protocol.
const Version = 1

// Address names the variable that tells a child where its host is.
const Address = "TUTTI_NODE"

// Op says what a message is. One that is unknown is ignored, or refused if it
// has an ID.
type Op string

// From the host.
const (
	Welcome Op = "welcome"
	Prepare Op = "prepare"
	Update  Op = "update"
	Act     Op = "act"
	Save    Op = "save"
	View    Op = "view"
	Present Op = "present"
	Peers   Op = "peers"
	Release Op = "release"
)

// From the node.
const (
	Describe Op = "describe"
	Reply    Op = "reply"
	Set      Op = "set"
	Press    Op = "press"
	Show     Op = "show"
	Warn     Op = "warn"
	Bye      Op = "bye"
)

// Message is a line of JSON, and the bytes that follow it.
type Message struct {
	Op Op `json:"op,omitempty"`
	// ID, from the host, asks for a reply with the same.
	ID    int    `json:"id,omitempty"`
	Error string `json:"error,omitempty"`
	// Node is a version: the newest that the node speaks, or the one agreed on.
	Node int `json:"node,omitempty"`
	// Features, with Welcome and Describe, are the additions that the sender has.
	Features []Feature `json:"features,omitempty"`

	Host    *nodes.Host  `json:"host,omitempty"`
	Type    *nodes.Type  `json:"type,omitempty"`
	Command []string     `json:"command,omitempty"`
	Setup   *Setup       `json:"setup,omitempty"`
	Values  nodes.Values `json:"values,omitempty"`
	Index   int          `json:"index,omitempty"`
	Value   nodes.Value  `json:"value,omitzero"`
	At      nodes.Frames `json:"at,omitempty"`
	Peer    nodes.PeerID `json:"peer,omitempty"`
	Peers   []nodes.Peer `json:"peers,omitempty"`
	View    *nodes.View  `json:"view,omitempty"`
	Warning string       `json:"warning,omitempty"`
	// Updates and Keeps answer Prepare: the node is an Updater, or a Keeper.
	Updates bool `json:"updates,omitempty"`
	Keeps   bool `json:"keeps,omitempty"`

	PluginPart

	Bytes int        `json:"bytes,omitempty"` // the length of Data
	Data  []byte     `json:"-"`
	Files []*os.File `json:"-"` // with Prepare, on Unix
}

// Setup is the part of [nodes.Setup] that a host has to spell out.
type Setup struct {
	Rate     nodes.Rate          `json:"rate"`
	MaxBlock int                 `json:"max_block"`
	Device   nodes.DeviceLatency `json:"device"`
	Offline  bool                `json:"offline,omitempty"`
	// SysEx means that the memory ends with [SysExLanes].
	SysEx bool `json:"sysex,omitempty"`
	// Memory names the shared memory, on Windows.
	Memory string `json:"memory,omitempty"`
}
