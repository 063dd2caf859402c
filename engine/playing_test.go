package engine

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"tutti/nodes"
)

// The rig of the property test: a tone down two paths of different latency, and a keyboard
// that plays a "voices" node behind a delay.
const playedChannels = `
	{'name':'A','nodes':[<tone>,<utility>,<drive>,<eq>,D(200),<utility>,<limiter>],'sends':[{'to':'Bus','gain_db':-6}]},
	{'name':'Bus','nodes':[<utility>,D(700),<compressor>,<utility>]},
	{'name':'Keys','midi_in':'all','nodes':[D(500),<utility>,<voices>,D(90)]}`

// player makes random edits, and knows which notes have to be sounding.
type player struct {
	*rig
	random *rand.Rand
	// down has the pitch that each held key was struck with, or -1 if it was refused.
	down     map[int]int
	sounding map[int]bool
}

func newPlayer(t *testing.T, seed uint64) *player {
	p := &player{random: rand.New(rand.NewPCG(seed, 15)), down: map[int]int{}, sounding: map[int]bool{}}
	voices := nodeType("voices", func(_ *scripted, b *nodes.Block) {
		for _, m := range b.MIDI {
			switch m.Kind() {
			case nodes.NoteOn:
				p.sounding[int(m.Data1)] = true
			case nodes.NoteOff:
				delete(p.sounding, int(m.Data1))
			}
		}
	})
	voices.Source, voices.Hears = true, true
	p.rig = newRig(t, playedChannels, rigOptions{block: 1024, types: []*nodes.Type{steadyTone(), voices}})
	p.block = func() int { return 1 + p.random.IntN(1<<(4+p.random.IntN(7))) }
	return p
}

func (p *player) between(low, high int) int { return low + p.random.IntN(high-low+1) }

// places returns the nodes of some types, as a command names them.
func (p *player) places(types ...string) (places []string) {
	for _, c := range p.Doc.Session().Channels {
		for i, n := range c.Nodes {
			if slices.Contains(types, n.Type) {
				places = append(places, fmt.Sprint(c.Name, "/", i+1))
			}
		}
	}
	return places
}

func (p *player) anyOf(types ...string) string {
	places := p.places(types...)
	return places[p.random.IntN(len(places))]
}

// storeScene scatters the gains, and the notes that the keyboard plays.
func (p *player) storeScene(name string) {
	for _, place := range p.places("utility") {
		p.do(fmt.Sprint("set ", place, "/gain_db ", p.between(-18, 18)), fmt.Sprint("set ", place, "/bypass ", p.random.IntN(5) == 0))
	}
	for _, target := range []string{"A/gain_db", "A/send1/gain_db", "Bus/gain_db", "Master/gain_db"} {
		p.do(fmt.Sprint("set ", target, " ", p.between(-18, 6)))
	}
	p.do(p.preset(), p.latencyChange(), fmt.Sprint("set Bus/mute ", p.random.IntN(4) == 0))
	p.do(fmt.Sprint("set Keys/transpose ", p.between(-2, 2)), fmt.Sprint("set Keys/key_low ", p.between(58, 62)))
	p.do(fmt.Sprint("set Keys/closed ", p.random.IntN(4) == 0), fmt.Sprint("set Keys/midi_channel ", p.between(0, 2)), "store "+name)
}

func (p *player) preset() string {
	place := p.anyOf("drive", "eq", "limiter", "compressor")
	cmd, _ := p.Parse([]string{"reload", place}, "")
	presets := p.Doc.Session().Node(cmd.Subject).Kind.Presets
	return fmt.Sprintf("preset %s %q", place, presets[p.random.IntN(len(presets))].Name)
}

func (p *player) latencyChange() string {
	return fmt.Sprint("set ", p.anyOf("latency"), "/frames ", p.random.IntN(2000))
}

func (p *player) edit() string {
	switch p.random.IntN(4) {
	case 0:
		return p.preset()
	case 1:
		return p.latencyChange()
	case 2:
		return fmt.Sprint("scene ", p.between(1, 4))
	}
	c := p.Doc.Session().Channels[p.random.IntN(3)]
	first := 1
	if c.Name == "A" {
		first = 2 // The tone stays where all the others hear it.
	}
	return fmt.Sprint("move ", c.Name, "/", p.between(first, len(c.Nodes)), " ", p.between(first, len(c.Nodes)))
}

// playKey strikes or releases a key, so that its message is on its way during the next edit.
func (p *player) playKey() {
	key := p.between(60, 65)
	if _, isDown := p.down[key]; isDown {
		delete(p.down, key)
		p.do(fmt.Sprintf("midi 80%02X00", key))
	} else {
		settings := p.Doc.Session().Channels[2].MIDI
		p.down[key] = key + settings.Transpose
		if settings.Closed || settings.Channel > 1 || key < settings.Low {
			p.down[key] = -1
		}
		p.do(fmt.Sprintf("midi 90%02X64", key))
	}
	p.run(p.between(1, 200))
}

func (p *player) wantHeldNotes(after string) {
	want := map[int]bool{}
	for _, pitch := range p.down {
		want[pitch] = true
	}
	delete(want, -1)
	if !maps.Equal(p.sounding, want) {
		p.t.Fatalf("after %s, the notes are %v, want %v", after, p.sounding, want)
	}
}

func TestNoEditPopsOrCutsANote(t *testing.T) {
	for seed := range uint64(5) {
		p := newPlayer(t, seed)
		for _, name := range []string{"A", "B", "C", "D"} {
			p.storeScene(name)
		}
		p.run(rate)
		for step := range 40 {
			p.playKey()
			edit := p.edit()
			what := fmt.Sprintf("%q (seed %d, step %d)", edit, seed, step)
			if level := p.across(rate/4, edit); level.overshoot() > 3 {
				t.Errorf("%s overshoots by %.1f dB: %+v", what, level.overshoot(), level)
			}
			p.wantHeldNotes(what)
			p.heard = p.heard[len(p.heard)-2*toneCycle:]
		}
	}
}
