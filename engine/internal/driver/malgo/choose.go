package malgo

import (
	"cmp"
	"fmt"
	"time"

	"github.com/gen2brain/malgo"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
)

// lookEvery is how often an input is looked for that has gone.
const lookEvery = 400 * time.Millisecond

// endpoint is how one side of a device is to be opened.
type endpoint struct {
	used bool
	id   *malgo.DeviceID // nil for ALSA's default
	// direct takes an ALSA card for Tutti alone. Sharing one puts another buffer in the way.
	direct bool
}

// choose settles on the cards, and opens them. The default card is opened by its ID too, or the
// system would move the sound to another when it is unplugged. Context's thread.
func (d *device) choose(a control.Audio, before backend.Memory) error {
	var ends [2]endpoint
	for _, side := range backend.Sides {
		if d.backend == alsa && side.Chosen(a) == "" {
			ends[side].used = true // What the default is, is up to ALSA's configuration.
			continue
		}
		present, err := d.backend.inventory(d.context, side)
		if err != nil {
			return err
		}
		card, err := present.cards.Choose(side, a, before)
		if err != nil {
			return err
		}
		d.memory.Cards[side] = card
		if id, there := present.ids[card.ID]; there {
			ends[side] = endpoint{used: true, id: &id, direct: d.backend.isHardware(id)}
		}
	}
	input, output := d.memory.Cards[backend.In], d.memory.Cards[backend.Out]
	if !ends[backend.Out].used || output.ID == placeholderSink && a.Backend == "" {
		return backend.ErrNoCard
	}
	if output.ID == placeholderSink {
		d.memory.Cards[backend.Out] = backend.Card{} // It makes way for a real card, and is not to be waited for.
	}
	if input.ID != "" && !ends[backend.In].used {
		d.InputGone(input)
		d.inputAway = true
	}

	err := d.openShared(a, ends)
	if err != nil && a.Input == "" && ends[backend.In].used {
		ends[backend.In] = endpoint{}
		err = d.openShared(a, ends)
		if input.ID != "" {
			d.Warn("the audio input would not open (%s), so there is none", input.Name)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot open %s: %w", cmp.Or(output.Name, "the default device"), err)
	}
	return nil
}

// openShared opens the device, and shares as few of its sides as it has to.
func (d *device) openShared(a control.Audio, ends [2]endpoint) error {
	err := d.open(a, ends)
	for _, shared := range [][]backend.Side{{backend.In}, {backend.Out}, {backend.In, backend.Out}} {
		if err == nil {
			return nil
		}
		attempt, possible := ends, true
		for _, side := range shared {
			possible = possible && ends[side].direct
			attempt[side].direct = false
		}
		if !possible {
			continue
		}
		err = d.open(a, attempt)
		if err == nil {
			d.Warn("%s is busy, so Tutti shares it, which adds latency: close the program that has it, and choose it again", d.memory.Cards[shared[0]].Name)
		}
	}
	return err
}

// awaitInput has the device count as outdated once its input is back. miniaudio cannot add an
// input to a device that plays.
func (d *device) awaitInput() {
	ticker := time.NewTicker(lookEvery)
	defer ticker.Stop()
	for !d.outdated.Load() {
		select {
		case <-d.closing:
			return
		case <-ticker.C:
		}
		d.context.do(func() {
			present, _ := d.backend.inventory(d.context, backend.In) // With an error it is empty.
			_, back := present.cards.Again(d.memory.Cards[backend.In])
			d.outdated.Store(back)
		})
	}
}

func (d *device) Memory() backend.Memory { return d.memory }
func (d *device) Outdated() bool         { return d.outdated.Load() }
func (d *device) Abandon()               {}
