package midi

import (
	"iter"
	"time"
)

// MachineLocate is the command of MIDI Machine Control that goes to a time.
const MachineLocate = 0x44

// MachineCommands yields each command of a whole [MachineControl] message, with its data.
func MachineCommands(message []byte) iter.Seq2[byte, []byte] {
	const header = 4
	const firstWithData, lastWithData = 0x40, 0x77
	return func(yield func(byte, []byte) bool) {
		if len(message) <= header {
			return
		}
		for rest := message[header : len(message)-1]; len(rest) > 0; {
			command := rest[0]
			rest = rest[1:]
			var data []byte
			if command >= firstWithData && command <= lastWithData {
				if len(rest) == 0 || int(rest[0]) >= len(rest) {
					return
				}
				data, rest = rest[1:1+rest[0]], rest[1+rest[0]:]
			}
			if !yield(command, data) {
				return
			}
		}
	}
}

// LocateTime reads the data of a [MachineLocate] command. It returns false for one that
// names a stored place, since Tutti has none of those.
func LocateTime(data []byte) (time.Duration, bool) {
	const target, dropFrame = 1, 2
	const hasStatus, negative = 0x20, 0x40 // flags beside the frames
	if len(data) < 6 || data[0] != target {
		return 0, false
	}
	if data[4]&negative != 0 {
		return 0, true
	}
	standard := data[1] >> 5
	perSecond := [...]float64{24, 25, 30, 30}[standard&3]
	minutes := 60*int(data[1]&0x1F) + int(data[2]&0x3F)
	frames := float64(60*minutes+int(data[3]&0x3F))*perSecond + float64(data[4]&0x1F)
	if data[4]&hasStatus == 0 {
		frames += float64(data[5]) / 100
	}
	if standard == dropFrame { // Two numbers are skipped in each minute but every tenth.
		frames -= float64(2 * (minutes - minutes/10))
		perSecond = 30000.0 / 1001
	}
	return time.Duration(frames / perSecond * float64(time.Second)), true
}
