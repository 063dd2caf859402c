package patch

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	. "tutti/internal/testkit"
)

// bench is a server and its keeper, on a clock that the test moves.
type bench struct {
	t      *testing.T
	keeper *Keeper
	now    time.Time
	view   View
	serial uint64
	asked  []backend.Link
}

func (b *bench) Look() View {
	return View{Cards: b.view.Cards, Peers: maps.Clone(b.view.Peers), Links: maps.Clone(b.view.Links)}
}
func (b *bench) Grow(backend.Side, int) {}

func (b *bench) Connect(link backend.Link) {
	b.view.Links[link] = true
	b.asked = append(b.asked, link)
}

// newBench has a card with the output "box:l", and one with the inputs "mic:1" and "mic:2".
func newBench(t *testing.T, before backend.Memory) *bench {
	b := &bench{t: t, now: time.Unix(1, 0), view: View{Peers: map[string]Peer{}, Links: map[backend.Link]bool{}}}
	b.setCard(backend.Out, "box", "box:l")
	b.setCard(backend.In, "mic", "mic:1", "mic:2")
	b.keeper = NewKeeper(b)
	OK(t, b.keeper.Choose(control.Audio{}, before))
	b.pass(lookAgain)
	return b
}

// setCard gives a side one card with these ports, or with none takes it away.
func (b *bench) setCard(side backend.Side, name string, ports ...string) {
	for port := range b.view.Peers {
		if strings.HasPrefix(port, name) && !slices.Contains(ports, port) {
			b.removePort(port)
		}
	}
	b.view.Cards[side] = nil
	for _, port := range ports {
		b.view.Cards[side] = backend.Cards{{ID: name, Name: name, Ports: ports}}
		if _, there := b.view.Peers[port]; !there {
			b.serial++
			b.view.Peers[port] = Peer{Serial: b.serial, Hardware: true}
		}
	}
}

func (b *bench) removePort(port string) {
	delete(b.view.Peers, port)
	maps.DeleteFunc(b.view.Links, func(link backend.Link, _ bool) bool { return link.Peer == port })
}

func (b *bench) pass(length time.Duration) {
	for end := b.now.Add(length); !b.now.After(end); b.now = b.now.Add(lookAgain) {
		b.keeper.Tend(b.now)
	}
}

func (b *bench) want(links string) {
	b.t.Helper()
	var have []string
	for link := range b.view.Links {
		have = append(have, link.Own+"="+link.Peer)
	}
	slices.Sort(have)
	if got := strings.Join(have, " "); got != links {
		b.t.Errorf("the links are %q, and not %q", got, links)
	}
}

const standardLinks = "in_1=mic:1 in_2=mic:2 out_1=box:l"

func TestOutputsAreLinkedFirst(t *testing.T) {
	if asked := newBench(t, backend.Memory{}).asked; len(asked) != 3 || asked[0].Own != "out_1" {
		t.Errorf("it asks for %v", asked)
	}
}

func TestLinksThatGoJustBeforeTheirCardAreMadeAgain(t *testing.T) {
	b := newBench(t, backend.Memory{})
	delete(b.view.Links, backend.Link{Own: "in_1", Peer: "mic:1"})
	b.pass(lookAgain)
	b.setCard(backend.In, "mic")
	b.pass(time.Minute)
	b.setCard(backend.In, "mic", "mic:1", "mic:2")
	b.pass(lookAgain)
	b.want(standardLinks)
	if news := b.keeper.News(); len(news) != 2 || !news[0].Warning || news[1].Warning {
		t.Errorf("the news is %v", news)
	}
}

func TestAReplugBetweenTwoLooksIsNoWishOfTheUsers(t *testing.T) {
	b := newBench(t, backend.Memory{})
	b.setCard(backend.In, "mic")
	b.setCard(backend.In, "mic", "mic:1", "mic:2")
	b.pass(lookAgain)
	b.want(standardLinks)
}

func TestNoSocketSlipsIntoAnothersPlace(t *testing.T) {
	b := newBench(t, backend.Memory{})
	b.setCard(backend.In, "mic", "mic:2")
	b.pass(time.Second)
	b.want("in_2=mic:2 out_1=box:l")
}

func TestTheUsersPatchingPassesToTheNextDevice(t *testing.T) {
	b := newBench(t, backend.Memory{})
	delete(b.view.Links, backend.Link{Own: "in_2", Peer: "mic:2"})
	b.Connect(backend.Link{Own: "in_2", Peer: "mic:1"})
	b.pass(time.Second)
	const patched = "in_1=mic:1 in_2=mic:1 out_1=box:l"
	b.want(patched)

	clear(b.view.Links)
	b.pass(lookAgain)
	b.setCard(backend.Out, "box")
	b.pass(time.Minute)
	if !b.keeper.OutputGone() {
		t.Error("the card is not missed")
	}
	newBench(t, b.keeper.Memory()).want(patched)
}

func TestALinkToAProgramEndsWithThatProgram(t *testing.T) {
	b := newBench(t, backend.Memory{})
	b.view.Peers["recorder:in"] = Peer{}
	b.Connect(backend.Link{Own: "out_1", Peer: "recorder:in"})
	b.pass(lookAgain)
	b.removePort("recorder:in")
	b.pass(time.Second)
	b.view.Peers["recorder:in"] = Peer{}
	b.pass(time.Second)
	b.want(standardLinks)
}
