package testkit

import (
	"math"
	"testing"
)

func TestATonePlayedIntoACardIsHeardOnThatSocket(t *testing.T) {
	home := Home(t)
	server := StartPipeWire(t, Laptop, Interface)
	tone := WriteWAV(t, home, "tone.wav", 48000, Sine(30*48000, 1000, 48000, 0.5))
	Start(t, "pw-play", "--target", "0", "-P", "{node.name=tone}", tone)
	server.Link("tone:output_FL", Interface.Playback(3))
	server.Cable(Interface, 3, 5)
	listener := server.Listen(Interface.Capture(4), Interface.Capture(5))
	Eventually(t, "input 5 alone has the tone", func() bool {
		heard := listener.Last(4800)
		return heard != nil && len(Hits(heard[0])) == 0 && math.Abs(Level(heard[1], 1000, 48000)+6) < 0.1
	})
}
