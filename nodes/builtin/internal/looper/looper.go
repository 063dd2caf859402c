// Package looper is the looper: it records what comes down the chain, and loops it on
// the bar.
package looper

import (
	"fmt"
	"io"
	"math"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/deck"
	"tutti/nodes/builtin/internal/param"
)

const (
	looperQuantize = iota
	looperBars
	looperKeepBars
	looperSetTempo
	looperGain
)

const (
	loopRecord = iota
	loopOverdub
	loopKeep
	loopUndo
	loopClear
)

// Type describes the node.
var Type = nodes.Type{
	Name: "looper", Title: "Looper", Category: param.Sources, Source: true, Repeats: true, Display: nodes.ShowView, StateSuffix: ".wav",
	Summary: "Records what comes down the chain, and loops it on the bar",
	Params: []nodes.Param{
		looperQuantize: param.Choice("quantize", "Act on the", 0, "bar", "beat", "spot"),
		looperBars:     param.WithMinLabel("free", param.Linear(param.Integer("bars", "Length", "bars", 0, 0, 32))),
		looperKeepBars: param.Linear(param.Integer("keep_bars", "Keep", "bars", 1, 4, 16)),
		looperSetTempo: {Key: "set_tempo", Label: "Sets tempo", Kind: nodes.Switch, Max: 1, Default: nodes.Value{Number: 1}},
		looperGain:     param.Level("gain_db", "Gain"),
	},
	Actions: []nodes.Param{
		loopRecord: param.Toggle("record", "Record"), loopOverdub: param.Toggle("overdub", "Overdub"), loopKeep: param.Toggle("keep", "Keep last"),
		loopUndo: param.Toggle("undo", "Undo"), loopClear: param.Toggle("clear", "Clear"),
	},
	Presets: []nodes.Preset{param.Preset("Free length", "bars=0"), param.Preset("Four bars", "bars=4"), param.Preset("Follow the band", "set_tempo=false")},
	New:     func() nodes.Node { return &looper{} },
}

const (
	memoryTime = 40 * time.Second
	seamTime   = 5 * time.Millisecond
	undoLayers = 32
)

// looper keeps what it hears in a memory, and copies passes from there into
// layers. What was played arrives a round trip after the beat that it was
// played to, so each pass is taken from that much later, and no overdub drags.
type looper struct {
	deck     deck.Deck
	rate     nodes.Rate
	host     nodes.Remote
	leader   nodes.Leader
	memory   memory
	preRoll  dsp.Stereo
	follower nodes.Follower
	last     nodes.Sync // the transport at the end of the last block

	layers      [undoLayers + 1]*layer // the undo history, which ends with the loop that plays; nil is an empty loop
	depth       int                    // how many steps can be undone
	lastLayerID uint64
	pass        pass // the recording under way; its layer is nil while there is none
	planned     plan

	// From the control thread, which also allocates pages and layers.
	presses     *lockfree.Queue[press]
	sparePages  *lockfree.Queue[*page]
	spareLayers *lockfree.Queue[*layer]

	// To the control thread.
	closed   atomic.Pointer[layer] // the newest loop that no pass is writing to
	revision atomic.Uint64
	status   *lockfree.Latest[loopStatus]
	played   lockfree.Float
}

type press struct {
	action int
	at     nodes.Frames
}

// loopStatus is what View needs to know of the audio thread's state.
type loopStatus struct {
	first, leads    bool
	layer           *layer
	bars            float64
	active, waiting int // the action that is going on and the one that is planned, or -1
}

func (n *looper) Prepare(s nodes.Setup) error {
	n.deck = deck.New(s)
	n.rate = s.Rate
	n.host = s.Remote
	n.leader = s.Leader
	n.memory.ring = dsp.NewStereo(int(s.Rate.Frames(memoryTime)))
	n.preRoll = dsp.NewStereo(min(deck.PieceFrames, int(s.Rate.Frames(seamTime))))
	dsp.Clear(n.memory.ring) // Takes the page faults here, not on the audio thread.
	n.presses = lockfree.NewQueue[press](64)
	n.sparePages = lockfree.NewQueue[*page](16)
	n.spareLayers = lockfree.NewQueue[*layer](4)
	n.status = lockfree.NewLatest[loopStatus]()
	n.status.Store(loopStatus{active: -1, waiting: -1})
	n.Tick()
	if s.State == nil {
		return nil
	}
	saved, err := loadLoop(s.State)
	n.layers[undoLayers] = saved
	n.closed.Store(saved)
	return err
}

func (n *looper) Tick() {
	for slot := n.sparePages.Back(); slot != nil; slot = n.sparePages.Back() {
		*slot = new(page)
		clear((*slot).audio[0][:]) // Takes the page faults here, not on the audio thread.
		clear((*slot).audio[1][:])
		n.sparePages.Push()
	}
	for slot := n.spareLayers.Back(); slot != nil; slot = n.spareLayers.Back() {
		*slot = new(layer)
		n.spareLayers.Push()
	}
}

func takeSpare[T any](q *lockfree.Queue[*T]) *T {
	slot := q.Front()
	if slot == nil {
		return nil
	}
	taken := *slot
	q.Pop()
	return taken
}

func (n *looper) newPage() *page { return takeSpare(n.sparePages) }

func (n *looper) Act(action int, at nodes.Frames) {
	if slot := n.presses.Back(); slot != nil {
		*slot = press{action, at}
		n.presses.Push()
	}
}

func (n *looper) loop() *layer { return n.layers[undoLayers] }

func (n *looper) push(l *layer) {
	copy(n.layers[:], n.layers[1:])
	n.layers[undoLayers] = l
	n.depth = min(n.depth+1, undoLayers)
}

func (n *looper) pop() {
	if n.depth > 0 {
		copy(n.layers[1:], n.layers[:])
		n.layers[0] = nil
		n.depth--
	}
}

// publish offers the loop for saving, once no pass is writing to it.
func (n *looper) publish() {
	if n.pass.layer == nil && n.closed.Load() != n.loop() {
		n.closed.Store(n.loop())
		n.revision.Add(1)
	}
}

func (n *looper) Process(b *nodes.Block) {
	n.memory.write(b.Audio, b.Frame)
	n.handlePresses(b)
	n.sound(b)
	if n.pass.layer != nil && n.write(&n.pass, b.Len()) {
		n.pass = pass{}
	}
	n.publish()
	n.last = b.Sync.After(nodes.Frames(b.Len()))

	status := loopStatus{layer: n.loop(), active: -1, waiting: n.planned.waiting()}
	if n.loop() != nil {
		status.bars = float64(n.loop().beats / b.Sync.Metre.Bar())
	}
	if n.pass.layer != nil {
		status.active = n.pass.action
		status.first = n.pass.first
		status.leads = n.pass.leads
	}
	n.status.Store(status)
}

func (n *looper) sound(b *nodes.Block) {
	m := n.follower.Beats(b.Sync, b.Len())
	l := n.loop()
	var audible deck.Tape
	if l != nil && l.beats > 0 && m.Running {
		m = n.onLoop(l, m, b)
		length := float64(l.length())
		n.played.Store(float32(math.Mod(m.From, length) / length))
		// A first pass has to be ahead of the play head.
		if p := &n.pass; m.Running && (!p.first || float64(p.cursor) > m.From+m.Step*float64(b.Len())+2*deck.PieceFrames) {
			audible = l
		}
	}
	n.deck.Steer(audible, &m, true)
	n.deck.Play(&b.Audio, m.Start, param.Gain(b.Values, looperGain))
}

// onLoop converts a motion to the loop's frames. A new loop is silent until its
// first repeat is due, which may be in the middle of a block.
func (n *looper) onLoop(l *layer, m nodes.Motion, b *nodes.Block) nodes.Motion {
	scale := float64(l.length()) / float64(l.beats)
	m.From -= float64(l.origin)
	if wait := math.Ceil(-m.From/m.Step - 1e-4); n.pass.first && wait > 0 {
		m.Running = float64(m.Start)+wait < float64(b.Len())
		m.Start = min(m.Start+int(wait), b.Len())
		m.From = max(0, m.From+wait*m.Step)
	}
	deck.ToTapeFrames(&m, scale)
	length := float64(l.length())
	m.From -= length * math.Floor(m.From/length)
	return m
}

func (n *looper) Reading() float32 { return n.played.Load() }

func (n *looper) Revision() uint64 { return n.revision.Load() }

func (n *looper) State() io.WriterTo {
	if l := n.closed.Load(); l != nil {
		return savedLoop{l, n.rate}
	}
	return nil
}

func (n *looper) View() nodes.View {
	p := n.status.Load()
	view := nodes.View{Caption: "Empty"}
	if p.layer != nil {
		view.Caption = fmt.Sprintf("Bars: %.4g", p.bars)
		view.Peaks = p.layer.overview(600)
	}
	if p.active >= 0 {
		view.Caption = "Overdubbing"
		view.Active = []int{p.active}
	}
	if p.leads {
		view.Caption = "Recording. Press Record again where the loop ends: that sets the tempo."
	} else if p.first {
		view.Caption = "Recording"
	}
	if p.waiting >= 0 {
		view.Waiting = []int{p.waiting}
	}
	return view
}
