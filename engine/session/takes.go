package session

import "tutti/nodes"

// TakeFormat is the kind of file that takes are written to.
type TakeFormat int

// The formats. Only float keeps what goes over full scale.
const (
	FloatTakes TakeFormat = iota // 32-bit float WAV
	WAV24Takes
	FLACTakes // 24-bit
)

var takeFormatParam = nodes.Param{Key: "take_format", Kind: nodes.Choice, Choices: []string{"float", "wav24", "flac"}}

// String returns the name that a session's file and the set command use.
func (f TakeFormat) String() string { return takeFormatParam.Choices[f] }

// written returns "" for the default, which a file leaves out.
func (f TakeFormat) written() string {
	if f == FloatTakes {
		return ""
	}
	return f.String()
}

func takeFormatField(dst *TakeFormat) field {
	f := numberField(takeFormatParam, dst)
	f.kind = jsonText
	return f
}
