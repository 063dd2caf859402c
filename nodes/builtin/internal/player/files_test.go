package player

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/nodetest"
)

func warning(h *nodetest.Host) string { return h.Node.(nodes.Warner).Warning() }

func TestThePlayerPlaysTheChosenChannels(t *testing.T) {
	path := filepath.Join(t.TempDir(), "six.wav")
	Run(t, "sox", strings.Fields("-r 48000 -n -c 6 "+path+" synth 5 sine 100 sine 200 sine 300 sine 400 sine 500 sine 600 vol 0.5")...)
	h := nodetest.New(t, &Type, "file="+path)
	var heard []float32
	for _, c := range []struct {
		channels    string
		left, right float64
	}{{"", 100, 200}, {"3/4", 300, 400}, {"5", 500, 500}, {"6/1", 600, 100}} {
		if c.channels != "" {
			h.Set(map[string]string{"channels": c.channels})
		}
		out := h.Play(make([]float32, rate/2+60)) // Each change comes at another phase.
		heard = append(heard, out[0]...)
		nodetest.Near(t, c.channels+", left", Level(out[0], c.left, rate), -6.02, 0.05)
		nodetest.Near(t, c.channels+", right", Level(out[1], c.right, rate), -6.02, 0.05)
	}
	if Steepest(heard) > 0.042 || warning(h) != "" {
		t.Errorf("a change steps by %g; %q", Steepest(heard), warning(h))
	}
	h.Set(map[string]string{"channels": "7"})
	if out := h.Play(make([]float32, 2000)); dsp.Peak(out[0][1000:]) != 0 || !strings.Contains(warning(h), "no channel 7") {
		t.Errorf("a channel that is not there sounds, or gives the warning %q", warning(h))
	}
}

func TestACompressedLoopRepeatsAtItsExactLength(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	dir := t.TempDir()
	const length = 24240 // 101 periods, and no whole number of packets or milliseconds
	source := WriteWAV(t, dir, "loop.wav", rate, Sine(length, 200, rate, 0.5))
	for _, name := range []string{"loop.m4a", "loop.ogg", "loop.opus", "loop.caf"} {
		path := filepath.Join(dir, name)
		Run(t, "ffmpeg", "-i", source, path)
		out := nodetest.New(t, &Type, "loop=true file="+path).Play(make([]float32, 4*length))[0]
		want := Sine(4*length, 200, rate, 0.5)
		if d := Difference(out[3*length+4000:][:9000], want[3*length+4000:][:9000]); d > 0.03 || !slices.Equal(out[:length], out[3*length:]) {
			t.Errorf("%s: the fourth round is off by %g", name, d)
		}
	}
}

// live gives a host a player that streams, as under a real clock.
func live(t *testing.T, path string) *nodetest.Host {
	h := nodetest.New(t, &Type, "")
	h.Set(map[string]string{"file": path})
	n := &player{}
	OK(t, n.Prepare(nodes.Setup{Rate: rate, MaxBlock: 256, Values: h.Values}))
	t.Cleanup(func() { OK(t, n.Close()) })
	h.Node = n
	return h
}

func seek(h *nodetest.Host, at nodes.Frames) {
	h.Sync.Position = at
	h.Sync.Beat = nodes.Beats(at) / (rate / 2)
}

// levelAt plays from a place, and returns the level of a constant file once any fade is over.
func levelAt(h *nodetest.Host, at nodes.Frames) float32 {
	seek(h, at)
	return h.Play(make([]float32, 2048))[0][2047]
}

func constant(seconds int, level float32) []float32 {
	return slices.Repeat([]float32{level}, seconds*rate)
}

func TestAFileThatIsExportedAnewIsReloadedWhole(t *testing.T) {
	for _, how := range []string{"in place", "renamed over"} {
		t.Run(how, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			path := WriteWAV(t, dir, "song.wav", rate, constant(20, 0.25))
			h := live(t, path)
			if how == "in place" {
				WriteWAV(t, dir, "song.wav", rate, constant(25, 0.5))
			} else {
				OK(t, os.Rename(WriteWAV(t, dir, "new.wav", rate, constant(25, 0.5)), path))
			}
			before := h.Node.(*player).file
			Eventually(t, "the new version plays", func() bool {
				level := levelAt(h, 10*rate)
				if level == 0.5 && h.Node.(*player).file == before {
					t.Fatal("the old version's stream plays a part of the new one")
				}
				return level == 0.5
			})
			for _, second := range []nodes.Frames{0, 2, 5, 19, 24} {
				Eventually(t, "the disk has delivered", func() bool { return levelAt(h, second*rate) != 0 })
				if level := levelAt(h, second*rate); level != 0.5 || warning(h) != "" {
					t.Errorf("at %d s the level is %g; %q", second, level, warning(h))
				}
			}
		})
	}
}

func TestAFileThatIsSpoiltPlaysOnWithAWarningUntilItIsMended(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	h := live(t, WriteWAV(t, dir, "song.wav", rate, constant(1, 0.25)))
	File(t, dir, "song.wav", "half an export")
	Eventually(t, "it warns", func() bool { return strings.Contains(warning(h), "cannot be read again") })
	if level := levelAt(h, 0); level != 0.25 {
		t.Errorf("the level is %g", level)
	}
	WriteWAV(t, dir, "song.wav", rate, constant(1, 0.5))
	Eventually(t, "it is mended", func() bool { return levelAt(h, 0) == 0.5 && warning(h) == "" })
}

// gatedFFmpeg puts an ffmpeg on the PATH that stops after six seconds of audio, until a file is there.
func gatedFFmpeg(t *testing.T) (gate string) {
	dir := t.TempDir()
	gate = filepath.Join(dir, "gate")
	script := "#!/bin/sh\nPATH='" + os.Getenv("PATH") + "'\n" +
		`ffmpeg "$@" | { dd bs=8000 count=288 iflag=fullblock status=none; until [ -e '` + gate + `' ] || [ ! -e "$0" ]; do sleep 0.02; done; cat; }`
	OK(t, os.WriteFile(filepath.Join(dir, "ffmpeg"), []byte(script), 0o777))
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	return gate
}

func TestALongFilePlaysWhileItIsDecoded(t *testing.T) {
	for _, name := range []string{"long.m4a", "long.mka"} { // Only the first states its exact length.
		t.Run(name, func(t *testing.T) {
			t.Setenv("XDG_CACHE_HOME", t.TempDir())
			path := filepath.Join(t.TempDir(), name)
			want := constant(20, 0.25)[7:]
			Run(t, "ffmpeg", "-i", WriteWAV(t, t.TempDir(), "long.wav", rate, want), "-c:a", "alac", path)
			gate := gatedFFmpeg(t)
			h := live(t, path)
			n := h.Node.(*player)
			if level := levelAt(h, 0); level != 0.25 {
				t.Errorf("the beginning has a level of %g", level)
			}
			Eventually(t, "it tells its progress", func() bool { return n.View().Caption == "decoding, 30%" })
			if level := levelAt(h, 15*rate); level != 0 || !strings.Contains(warning(h), "still being decoded") {
				t.Errorf("beyond the decoder the level is %g; %q", level, warning(h))
			}

			// The change to the complete file must not be heard.
			Eventually(t, "the disk has delivered", func() bool { return levelAt(h, 4*rate) == 0.25 && n.file.Ready(4*rate+9000, false) })
			early := n.file
			OK(t, os.WriteFile(gate, nil, 0o666))
			Eventually(t, "the complete file is open", func() bool { return n.feed.Latest() != early })
			n.feed.Latest().Aim(4 * rate)
			Eventually(t, "it is ready", func() bool { return n.feed.Latest().Ready(4*rate+9000, false) })
			if d := Difference(h.Play(make([]float32, 2048))[0], want[:2048]); d > 1e-6 || n.file == early {
				t.Errorf("the change is off by %g, or has not happened", d)
			}
			Eventually(t, "a late place plays", func() bool { return levelAt(h, 15*rate) == 0.25 })
			if int(n.file.Frames) != len(want) || warning(h) != "" || n.View().Caption != "" {
				t.Errorf("%d frames; %q, %q", n.file.Frames, warning(h), n.View().Caption)
			}
		})
	}
}
