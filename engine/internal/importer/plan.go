package importer

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/nodes"
)

// Split is how many of a file's channels go to each new channel of the session.
type Split int

// The ways to import a file of several channels.
const (
	Whole  Split = 0 // one channel, which plays the first two
	Mono   Split = 1
	Stereo Split = 2
)

// longestLoop is in beats. Some DAWs note the beats in all that they export, and a whole song
// is not meant to repeat, or to change its pitch with the tempo.
const longestLoop = 128

// Options is what, besides the files, decides the channels.
type Options struct {
	Split Split
	// Leads means that nothing else depends on the session's tempo, so a MIDI file may set it.
	Leads bool
}

// plan is an import that is being put together.
type plan struct {
	*session.Import
	Options
	notes []string
}

// Plan adds to an import the channels that play what was found. It returns what the user should be told.
func (found Found) Plan(im *session.Import, o Options) (notes []string, err error) {
	p := &plan{Import: im, Options: o}
	// Stems have to stay together, so none follows the tempo unless all do.
	loops := !slices.ContainsFunc(found.Files, func(f File) bool { return f.Audio.Beats == 0 || f.Audio.Beats > longestLoop })
	ownTempo := false
	if first := found.Files[0]; first.Song != nil && o.Leads {
		ownTempo = !p.takeTempo(first)
	}
	for _, f := range found.Files {
		if f.Song != nil {
			err = p.addSong(f, ownTempo)
		} else {
			err = p.addAudio(f, loops)
		}
		if err != nil {
			return nil, err
		}
	}
	return p.notes, nil
}

func (p *plan) note(format string, args ...any) {
	p.notes = append(p.notes, fmt.Sprintf(format, args...))
}

func (f File) name() string { return strings.TrimSuffix(filepath.Base(f.Path), filepath.Ext(f.Path)) }

// with returns a node that has one more parameter.
func with(n session.ImportedNode, key, text string) session.ImportedNode {
	n.Params = maps.Clone(n.Params)
	n.Params[key] = text
	return n
}

func (p *plan) addAudio(f File, loop bool) error {
	player := session.ImportedNode{Type: "player", Params: map[string]string{"file": f.Path}}
	if loop {
		player = fitted(player, f.Audio.Beats)
	}
	count, width := min(f.Audio.Channels, ports.Most), int(p.Split)
	if p.Split == Whole && count > 2 {
		p.note("%s has %d channels, and the first two play; stems or pairs imports them all", filepath.Base(f.Path), f.Audio.Channels)
	}
	if p.Split == Whole || count <= width {
		return p.AddChannel(f.name(), player)
	}
	if count < f.Audio.Channels {
		p.note("%s has %d channels, and only the first %d can be played", filepath.Base(f.Path), f.Audio.Channels, count)
	}
	for first := 0; first < count; first += width {
		pair := ports.Pair{first, min(first+width, count) - 1}.String()
		// A slash in a name would read as the number of a node.
		name := f.name() + " " + strings.ReplaceAll(pair, "/", "-")
		if err := p.AddChannel(name, with(player, "channels", pair)); err != nil {
			return err
		}
	}
	return nil
}

// fitted has a player repeat its file, on the session's beats.
func fitted(player session.ImportedNode, beats int) session.ImportedNode {
	return with(with(player, "loop", "true"), "beats", strconv.Itoa(beats))
}

// takeTempo gives the session a song's first tempo and metre. It reports whether the song then
// plays as it was written, which one that changes its tempo does not.
func (p *plan) takeTempo(f File) bool {
	song := f.Song
	if !song.Metrical {
		return true // It plays by the clock anyway.
	}
	// A file gives microseconds for a beat, in which 90 BPM is 89.99995.
	tempo := strconv.FormatFloat(math.Round(float64(song.Tempo)*1000)/1000, 'f', -1, 64)
	if _, err := session.Control("tempo").Parse(tempo); err != nil {
		return false
	}
	p.Set("tempo", tempo)
	metre := fmt.Sprintf("%d/%d", song.Metre.Count, song.Metre.Unit)
	if new(nodes.Metre).UnmarshalText([]byte(metre)) == nil {
		p.Set("metre", metre)
	}
	if song.TempoChanges {
		p.note("%s changes its tempo, so it plays by its own", filepath.Base(f.Path))
	}
	return !song.TempoChanges
}

// addSong is where a MIDI file gets its instruments: the synth, and the drums for General MIDI's channel 10.
func (p *plan) addSong(f File, ownTempo bool) error {
	player := session.ImportedNode{Type: "midiplayer", Params: map[string]string{"file": f.Path}}
	if ownTempo {
		player = with(player, "own_tempo", "true")
	}
	synth := session.ImportedNode{Type: "synth"}
	pitched, drums := parts(f.Song)
	switch {
	case !drums:
		return p.AddChannel(f.name(), player, synth)
	case !pitched:
		return p.AddChannel(f.name(), player, restingDrums())
	}
	if err := p.AddChannel(f.name(), with(player, "part", "pitched"), synth); err != nil {
		return err
	}
	return p.AddChannel(f.name()+" drums", with(player, "part", "drums"), restingDrums())
}

// parts reports which kinds of note a song has.
func parts(song *midi.Song) (pitched, drums bool) {
	for _, e := range song.Events {
		if e.Kind() == nodes.NoteOn {
			drums = drums || e.Channel() == midi.DrumChannel
			pitched = pitched || e.Channel() != midi.DrumChannel
		}
	}
	return pitched, drums
}

// restingDrums is the drum machine with no pattern, so that it only answers notes.
func restingDrums() session.ImportedNode { return session.ImportedNode{Type: "drums", Preset: "Empty"} }
