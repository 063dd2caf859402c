package perform

import (
	"errors"

	"tutti/internal/media/midi"
	"tutti/internal/timing/transport"
)

// machineActions are the commands of MIDI Machine Control, by their numbers.
var machineActions = map[byte]transport.Action{
	1: transport.Stop,
	2: transport.Play,
	3: transport.Play, // deferred play
	5: transport.Rewind,
	6: transport.Record,  // record strobe
	7: transport.EndTake, // record exit
	9: transport.Stop,    // pause
}

// machineControl obeys the commands of one message, and ignores those that it does not know.
func (p *Performer) machineControl(e midi.Event) (err error) {
	for command, data := range midi.MachineCommands(e.Bytes(new(midi.Room))) {
		if action, known := machineActions[command]; known {
			err = errors.Join(err, p.Mixer.Transport.Ask(action))
		} else if at, isTime := midi.LocateTime(data); isTime && command == midi.MachineLocate {
			err = errors.Join(err, p.Mixer.Transport.Locate(transport.ToPosition(p.Device.Rate.Frames(at))))
		}
	}
	return err
}
