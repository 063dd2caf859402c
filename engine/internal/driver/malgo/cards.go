package malgo

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/gen2brain/malgo"

	"tutti/engine/internal/driver/backend"
)

// placeholderSink is what PulseAudio plays into while it has no card.
const placeholderSink = "auto_null"

// inventory is the devices of one side.
type inventory struct {
	cards backend.Cards
	ids   map[string]malgo.DeviceID // by the cards' IDs
}

var deviceTypes = [2]malgo.DeviceType{backend.In: malgo.Capture, backend.Out: malgo.Playback}

// inventory is for the context's thread.
func (b Backend) inventory(c *threadContext, side backend.Side) (inventory, error) {
	devices, err := c.Devices(deviceTypes[side])
	slices.SortStableFunc(devices, func(x, y malgo.DeviceInfo) int { return cmp.Compare(y.IsDefault, x.IsDefault) })
	found := inventory{ids: map[string]malgo.DeviceID{}}
	for _, info := range devices {
		// Only PulseAudio's IDs are both readable and the same after a replug.
		card := backend.Card{ID: info.Name(), Name: info.Name()}
		if b == pulse {
			id, _, _ := bytes.Cut(info.ID[:], []byte{0})
			card.ID = string(id)
			card.Monitor = strings.HasSuffix(card.ID, ".monitor")
		}
		first, listed := found.ids[card.ID]
		if !listed {
			found.cards = append(found.cards, card)
		}
		// ALSA lists a card once for each plugin that can stand before it.
		if !listed || b.isHardware(info.ID) && !b.isHardware(first) {
			found.ids[card.ID] = info.ID
		}
	}
	return found, err
}

// isHardware reports whether an ID is that of an ALSA card itself, which miniaudio writes as ":1,0".
func (b Backend) isHardware(id malgo.DeviceID) bool { return b == alsa && id[0] == ':' }
