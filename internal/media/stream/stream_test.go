package stream

import (
	"slices"
	"testing"

	"tutti/internal/dsp"
	"tutti/internal/media/ports"
	. "tutti/internal/testkit"
)

func TestALongFileStreamsExactlyAcrossJumpsAndItsSeam(t *testing.T) {
	want := Noise(100*pageFrames+123, 1, 1)
	path := WriteWAV(t, t.TempDir(), "long.wav", 48000, want)
	twice := slices.Concat(want, want)
	for _, offline := range []bool{false, true} {
		s, err := Open(path, ports.First, offline)
		OK(t, err)
		got := dsp.NewStereo(10000)
		for _, at := range []Frames{0, 500000, 130000, 700001, s.Frames - 5000, s.Frames + 400000} {
			s.Aim(at % s.Frames)
			Eventually(t, "the disk has delivered", func() bool { return s.Ready(at, true) && s.Ready(at+5000, true) && s.Ready(at+9999, true) })
			s.Read(got, at, true)
			if !slices.Equal(got[1], twice[at:at+10000]) {
				t.Errorf("offline %t: wrong at %d", offline, at)
			}
		}
		s.Read(got, s.Frames-1, false)
		if len(Hits(got[0])) != 1 {
			t.Error("it plays past its end")
		}
		OK(t, s.Close())
	}
}
