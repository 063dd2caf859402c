package audiofile_test

import (
	"slices"
	"testing"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
)

// The decoder is private to miniaudio, and is declared here by hand, so the compiler would
// not notice if an upgrade changed its structures or its sample format.
func TestMiniaudiosMP3DecoderIsAsDeclared(t *testing.T) {
	const (
		stateBytes   = 6668
		infoWords    = 5
		packetFrames = 1152
	)
	source, _ := master(t)
	for mode, channels := range map[string]int{"m": 1, "s": 2} {
		got := audiofile.DecodePackets(convert(t, source, "lame -t -b 128 -m "+mode+" IN OUT"), 10)

		// The words are the packet's size, its channels, rate, layer and bit rate.
		want := []int32{int32(got.Size), int32(channels), 44100, 3, 128}
		if !slices.Equal(got.Info[:infoWords], want) || written(got.Info[infoWords:]) {
			t.Errorf("the frame info is %v, want %v and then zeros", got.Info, want)
		}
		if !written(got.State) || written(got.State[(stateBytes+7)/8:]) {
			t.Errorf("the decoder's state is no longer within the first %d bytes", stateBytes)
		}
		// Samples of another format, read as 16-bit ones, would be full-scale noise.
		if len(got.Samples) != packetFrames*channels {
			t.Fatalf("%d samples in a packet of %d channels", len(got.Samples), channels)
		}
		if peak := dsp.Peak(got.Samples); peak < 0.4 || peak > 0.55 {
			t.Errorf("tones at half scale decode to a peak of %g", peak)
		}
	}
}

func written[T int32 | uint64](memory []T) bool {
	return slices.ContainsFunc(memory, func(word T) bool { return word != 0 })
}
