package wire

import (
	"testing"

	"tutti/nodes"
)

func TestANodeThatDividesTheBeatFindsTheHostsBars(t *testing.T) {
	// Two bars of four, one of three, and a beat and a half.
	host := nodes.Sync{Rate: 48000, Tempo: 120, Metre: nodes.Metre{Count: 3, Unit: 4}, Beat: 12.5, Origin: nodes.BarLine{Beat: 8, Bar: 2}}
	packed, song := SyncOf(host)
	if packed.Beat != 3*3+1.5 {
		t.Errorf("it sees beat %g", packed.Beat)
	}
	if got := packed.At(48000, song); got != host {
		t.Errorf("one that reads the rest sees %+v", got)
	}
	if got := packed.At(48000, Song{}); got != host.InOneMetre() {
		t.Errorf("under an older host it sees %+v", got)
	}
}
