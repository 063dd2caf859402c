package session

import (
	"encoding/json"
	"fmt"
	"strconv"
)

// ScenePrograms says whose program changes recall scenes: those of one MIDI channel, from
// 1 to 16, or else [AllPrograms] or [NoPrograms].
type ScenePrograms int

const (
	// AllPrograms has a program change on any channel recall a scene.
	AllPrograms ScenePrograms = 0
	// NoPrograms leaves all program changes to the instruments.
	NoPrograms ScenePrograms = -1

	midiChannels = 16
)

// Recalls reports whether a program change on a MIDI channel, counted from 1, recalls a scene.
func (p ScenePrograms) Recalls(channel int) bool { return p == AllPrograms || int(p) == channel }

// String writes "all", "off" or the channel.
func (p ScenePrograms) String() string {
	switch p {
	case AllPrograms:
		return "all"
	case NoPrograms:
		return "off"
	default:
		return strconv.Itoa(int(p))
	}
}

func (p *ScenePrograms) field() field {
	return field{"scene_programs", jsonPorts, func(text string) error {
		for choice := NoPrograms; choice <= midiChannels; choice++ {
			if choice.String() == text {
				*p = choice
				return nil
			}
		}
		return fmt.Errorf(`%s is not "all", "off" or a MIDI channel from 1 to %d`, quote(text), midiChannels)
	}}
}

// encode returns nil for the default, which a file leaves out.
func (p ScenePrograms) encode() json.RawMessage {
	switch p {
	case AllPrograms:
		return nil
	case NoPrograms:
		return jsonOf(p.String())
	default:
		return json.RawMessage(p.String())
	}
}
