package engine

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

const period = 256

func patch(t *testing.T, ports ...string) {
	t.Helper()
	for i := 0; i < len(ports); i += 2 {
		JackPort(t, ports[i])
		JackPort(t, ports[i+1])
		// A port is there a moment before its client is active.
		Eventually(t, "they are connected", func() bool { return exec.Command("jack_connect", ports[i], ports[i+1]).Run() == nil })
	}
}

// jackRange reads one of a port's ranges from jack_lsp.
func jackRange(t *testing.T, port, mode string) (r [2]int) {
	t.Helper()
	found := regexp.MustCompile(mode + ` latency = \[ (\d+) (\d+) \]`).FindStringSubmatch(Run(t, "jack_lsp", "-l", port))
	for i := range min(2, len(found)) {
		r[i], _ = strconv.Atoi(found[i+1])
	}
	return r
}

func TestJackSeesOurRanges(t *testing.T) {
	Home(t)
	StartJack(t, rate, period)
	s := newStage(t, "{'name':'A','nodes':[<input>,D(1000)]}, {'name':'Cue','device':'5/6','nodes':[<dc>]}", control.Audio{})
	in, out := jackRange(t, "system:capture_1", "capture")[1], jackRange(t, "system:playback_1", "playback")[1]
	wantRanges := func(least, most int) {
		t.Helper()
		Eventually(t, fmt.Sprint("the ranges span ", least, " to ", most), func() bool {
			return jackRange(t, "tutti:out_1", "capture") == [2]int{in + least, in + most} &&
				jackRange(t, "tutti:in_1", "playback") == [2]int{out + least, out + most}
		})
	}
	wantRanges(1000, 1000)
	s.do("set A/2/frames 700")
	wantRanges(700, 700)
	s.do("channel Live", "set Live/live on", "add Live input")
	wantRanges(0, 700)
	JackPort(t, "tutti:out_6")

	status := s.status()
	if b := status.Device.Budget; status.Backend != "jack" || status.Block != period || int(b.Input) != in || int(b.Output) != out || b.Adapter != 0 {
		t.Errorf("%+v", status)
	}
	if connections := Run(t, "jack_lsp", "-c", "tutti:out_2"); !strings.Contains(connections, "system:playback_2") {
		t.Error(connections)
	}
	Run(t, "jack_bufsize", "2048")
	Eventually(t, "the new block is known", func() bool { return s.status().Block == 2048 })
	s.do("play").playFor(0.1)
}

// pedal starts a JACK client that delays, and returns what jack_iodelay finds
// for a trip through it.
func pedal(t *testing.T, frames int) int {
	t.Helper()
	server := StartJack(t, rate, period)
	Start(t, "jack_latent_client", strconv.Itoa(frames))
	meter := Start(t, "stdbuf", "-oL", "jack_iodelay")
	// The server goes first, or it would wait for these two, which leave no word.
	t.Cleanup(func() { server.End(syscall.SIGTERM) })
	patch(t, "jack_delay:out", "latent:input", "latent:output", "jack_delay:in")
	var found [][]string
	Eventually(t, "jack_iodelay is sure", func() bool {
		found = regexp.MustCompile(`([\d.]+) frames .*total roundtrip`).FindAllStringSubmatch(meter.Said(), -1)
		return len(found) > 4
	})
	Run(t, "jack_disconnect", "jack_delay:out", "latent:input")
	trip, err := strconv.ParseFloat(found[len(found)-1][1], 64)
	OK(t, err)
	return int(math.Round(trip))
}

func wantClicksOnTheBeat(t *testing.T, take []float32) {
	t.Helper()
	if got := Onsets(take, 0.2, 5000); len(got) < 3 || !slices.Equal(got[:3], []int{0, beat, 2 * beat}) {
		t.Errorf("clicks on %v", got)
	}
}

func TestAPedalOnJack(t *testing.T) {
	Home(t)
	trip := pedal(t, 777)
	s := newStage(t, "{'name':'Wet','record':true,'nodes':[<click>,<insert>]}, {'name':'Dry','nodes':[<click>,{'type':'utility','params':{'invert':true}}]}", control.Audio{})
	JackPort(t, "tutti:out_3")
	Eventually(t, "the ports are known", func() bool { return s.status().Device.Outputs == 3 })
	Refused(t, s.try("ping Wet/2"), "no loopback", "connect output 3 to input 3")

	patch(t, "tutti:out_3", "latent:input", "latent:output", "tutti:in_3")
	if ping := answer[control.Ping](s, "ping Wet/2"); int(ping.Frames) != trip || int(s.status().Latency) != trip {
		t.Fatalf("%+v, for a total of %d; jack_iodelay finds %d", ping, s.status().Latency, trip)
	}
	s.do("record").playFor(1.2)
	s.do("quit")
	wantClicksOnTheBeat(t, s.take("001-Wet"))
	wantHits(t, s.take("001-Master"), nil)
}

func TestCalibrationOnJack(t *testing.T) {
	Home(t)
	trip := pedal(t, 300)
	const channels = "{'name':'Click','nodes':[<click>,D(100)]}, {'name':'Loop','mute':true,'live':true,'record':true,'nodes':[<input>]}"
	s := newStage(t, channels, control.Audio{})
	Refused(t, s.try("calibrate"), "no loopback")
	patch(t, "tutti:out_1", "latent:input", "latent:output", "tutti:in_1")
	if ping := answer[control.Ping](s, "calibrate"); int(ping.Frames) != trip {
		t.Fatalf("%+v; jack_iodelay finds %d", ping, trip)
	}
	s.do("record").playFor(1.2)
	s.do("quit").crash()
	wantClicksOnTheBeat(t, s.take("001-Loop"))

	s = newStage(t, channels, control.Audio{})
	if b := s.status().Device.Budget; b.Estimated || int(b.Latency().RoundTrip()) != trip {
		t.Errorf("it was not stored: %+v", b)
	}
	// Behind the resampler it is another setup, and the converters count. The cable stays patched.
	patch(t, "tutti:out_1", "latent:input", "latent:output", "tutti:in_1")
	b := s.do("audio rate=44100").status().Device.Budget
	want := float64(trip)*44100/rate + float64(b.ResamplerIn+b.ResamplerOut)
	if ping := answer[control.Ping](s, "calibrate"); !b.Estimated || b.ResamplerOut != 16 || math.Abs(float64(ping.Frames)-want) > 1 {
		t.Errorf("%+v, want %.1f, with %+v", ping, want, b)
	}
}

func TestJackDiesInMidTakeAndReturns(t *testing.T) {
	Home(t)
	server := StartJack(t, rate, period)
	s := newStage(t, "{'name':'A','nodes':[<sine>]}", control.Audio{})
	s.do("record").playFor(0.3)
	server.End(syscall.SIGKILL)
	Eventually(t, "the loss is noticed", func() bool {
		status := s.status()
		return status.Device.StandIn && !status.Recording && s.warned("device is gone")
	})

	StartJack(t, rate, period)
	Eventually(t, "it is back", func() bool {
		status := s.status()
		return status.Backend == "jack" && status.Recording
	})
	heard := filepath.Join(s.dir, "heard.wav")
	Run(t, "jack_rec", "-f", heard, "-d", "1", "tutti:out_1")
	s.do("quit")
	if take := s.take("001-Master"); len(take) < 14400 || dsp.Peak(ReadAudio(t, heard)[0]) < 0.2 || dsp.Peak(s.take("002-Master")) < 0.2 {
		t.Errorf("the first take has %d frames, or sound is not back", len(take))
	}
}
