package midi

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	. "tutti/internal/testkit"
	"tutti/nodes"
)

func TestATrackKeepsItsTimesThroughTemposAndHoursOfSilence(t *testing.T) {
	path := filepath.Join(t.TempDir(), "take.mid")
	file, err := os.Create(path)
	OK(t, err)
	defer func() { OK(t, file.Close()) }()
	track, times := NewTrack(), []float64{0.001, 1.2345, 7, 3 * 3600}
	for i, seconds := range times {
		track.Add(seconds, nodes.MIDI{Status: nodes.ChannelPressure, Data1: byte(i)})
		track.SetTiming(seconds+0.1, nodes.Tempo(97+20*i), nodes.Metre{Count: 7, Unit: 8})
		OK(t, track.Flush(file))

		song, err := ReadFile(path)
		OK(t, err)
		if song.Warning != "" || len(song.Events) != i+1 || math.Abs(song.Events[i].Seconds-seconds) > 2e-5 {
			t.Fatalf("after %g s the file has %+v", seconds, song)
		}
	}
}
