package builtin

import (
	"fmt"
	"io"
	"math"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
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

var looperType = nodes.Type{
	Name: "looper", Title: "Looper", Category: sources, Source: true, Repeats: true, Display: nodes.ShowView, StateSuffix: ".wav",
	Summary: "Records what comes down the chain, and loops it on the bar",
	Params: []nodes.Param{
		looperQuantize: choice("quantize", "Act on the", 0, "bar", "beat", "spot"),
		looperBars:     withMin("free", evenly(integer("bars", "Length", "bars", 0, 0, 32))),
		looperKeepBars: evenly(integer("keep_bars", "Keep", "bars", 1, 4, 16)),
		looperSetTempo: {Key: "set_tempo", Label: "Sets tempo", Kind: nodes.Switch, Max: 1, Default: nodes.Value{Number: 1}},
		looperGain:     level("gain_db", "Gain"),
	},
	Actions: []nodes.Param{
		loopRecord: toggle("record", "Record"), loopOverdub: toggle("overdub", "Overdub"), loopKeep: toggle("keep", "Keep last"),
		loopUndo: toggle("undo", "Undo"), loopClear: toggle("clear", "Clear"),
	},
	Presets: []nodes.Preset{preset("Free length", "bars=0"), preset("Four bars", "bars=4"), preset("Follow the band", "set_tempo=false")},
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
	deck
	rate     nodes.Rate
	host     nodes.Remote
	leader   nodes.Leader
	memory   memory
	preRoll  dsp.Stereo
	follower nodes.Follower
	last     nodes.Sync // as the last block left it

	layers  [undoLayers + 1]*layer // the last is the loop; nil is an empty one
	depth   int                    // how many before it can be gone back to
	made    uint64
	pass    pass // its layer is nil while there is none
	planned plan

	// From the control thread, which also allocates pages and layers.
	presses     *lockfree.Queue[press]
	sparePages  *lockfree.Queue[*page]
	spareLayers *lockfree.Queue[*layer]

	// To the control thread.
	closed   atomic.Pointer[layer]
	revision atomic.Uint64
	picture  *lockfree.Latest[loopPicture]
	played   reading
}

type press struct {
	action int
	at     nodes.Frames
}

type loopPicture struct {
	first, leads    bool
	layer           *layer
	bars            float64
	active, waiting int // actions, or -1
}

func (n *looper) Prepare(s nodes.Setup) error {
	n.prepare(s)
	n.rate, n.host, n.leader = s.Rate, s.Remote, s.Leader
	n.memory.ring, n.preRoll = dsp.NewStereo(int(s.Rate.Frames(memoryTime))), dsp.NewStereo(min(tapePiece, int(s.Rate.Frames(seamTime))))
	dsp.Clear(n.memory.ring) // Takes the page faults here, not on the audio thread.
	n.presses, n.sparePages, n.spareLayers = lockfree.NewQueue[press](64), lockfree.NewQueue[*page](16), lockfree.NewQueue[*layer](4)
	n.picture = lockfree.NewLatest[loopPicture]()
	n.picture.Store(loopPicture{active: -1, waiting: -1})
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
		clear((*slot).audio[0][:])
		clear((*slot).audio[1][:])
		n.sparePages.Push()
	}
	for slot := n.spareLayers.Back(); slot != nil; slot = n.spareLayers.Back() {
		*slot = new(layer)
		n.spareLayers.Push()
	}
}

func spare[T any](q *lockfree.Queue[*T]) *T {
	slot := q.Front()
	if slot == nil {
		return nil
	}
	taken := *slot
	q.Pop()
	return taken
}

func (n *looper) supply() *page { return spare(n.sparePages) }

func (n *looper) Act(action int, at nodes.Frames) {
	if slot := n.presses.Back(); slot != nil {
		*slot = press{action, at}
		n.presses.Push()
	}
}

func (n *looper) loop() *layer { return n.layers[undoLayers] }

func (n *looper) push(l *layer) {
	n.layers[copy(n.layers[:], n.layers[1:])] = l
	n.depth = min(n.depth+1, undoLayers)
}

func (n *looper) pop() {
	if n.depth > 0 {
		copy(n.layers[1:], n.layers[:])
		n.layers[0], n.depth = nil, n.depth-1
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
	n.decide(b)
	n.sound(b)
	if n.pass.layer != nil && n.write(&n.pass, b.Len()) {
		n.pass = pass{}
	}
	n.publish()
	n.last = b.Sync.After(nodes.Frames(b.Len()))

	picture := loopPicture{layer: n.loop(), active: -1, waiting: n.planned.waiting()}
	if n.loop() != nil {
		picture.bars = float64(n.loop().beats / b.Sync.Metre.Bar())
	}
	if n.pass.layer != nil {
		picture.active, picture.first, picture.leads = n.pass.action, n.pass.first, n.pass.leads
	}
	n.picture.Store(picture)
}

func (n *looper) sound(b *nodes.Block) {
	m, l := n.follower.Beats(b.Sync, b.Len()), n.loop()
	var audible tape
	if l != nil && l.beats > 0 && m.Running {
		m = n.onLoop(l, m, b)
		length := float64(l.length())
		n.played.set(float32(math.Mod(m.From, length) / length))
		// A first pass has to be ahead of the play head.
		if p := &n.pass; m.Running && (!p.first || float64(p.cursor) > m.From+m.Step*float64(b.Len())+2*tapePiece) {
			audible = l
		}
	}
	n.steer(audible, &m, true)
	n.play(&b.Audio, m.Start, gainOf(b.Values, looperGain))
}

// onLoop converts a motion to the loop's frames. A new loop is silent until its
// first repeat is due, which may be in the middle of a block.
func (n *looper) onLoop(l *layer, m nodes.Motion, b *nodes.Block) nodes.Motion {
	scale := float64(l.length()) / float64(l.beats)
	m.From -= float64(l.origin)
	if wait := math.Ceil(-m.From/m.Step - 1e-4); n.pass.first && wait > 0 {
		m.Running = float64(m.Start)+wait < float64(b.Len())
		m.Start, m.From = min(m.Start+int(wait), b.Len()), max(0, m.From+wait*m.Step)
	}
	onTape(&m, scale)
	length := float64(l.length())
	m.From -= length * math.Floor(m.From/length)
	return m
}

func (n *looper) Reading() float32 { return n.played.get() }

func (n *looper) Revision() uint64 { return n.revision.Load() }

func (n *looper) State() io.WriterTo {
	if l := n.closed.Load(); l != nil {
		return savedLoop{l, n.rate}
	}
	return nil
}

func (n *looper) View() nodes.View {
	p := n.picture.Load()
	view := nodes.View{Caption: "Empty"}
	if p.layer != nil {
		view.Caption, view.Peaks = fmt.Sprintf("Bars: %.4g", p.bars), p.layer.overview(600)
	}
	if p.active >= 0 {
		view.Caption, view.Active = "Overdubbing", []int{p.active}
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
