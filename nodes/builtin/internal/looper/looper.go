// Package looper is the looper: it records what comes down the chain, and loops it on
// the bar.
package looper

import (
	"fmt"
	"time"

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
	looperFeedback
	looperReverse
	looperHalfSpeed
	looperPhrase
)

const (
	onTheBar = iota
	onTheBeat
)

const (
	loopRecord = iota
	loopOverdub
	loopKeep
	loopUndo
	loopClear
	loopRedo
	loopMultiply
	loopStop
	loopRestart
	loopPedal
	loopPedalDown
	loopPedalUp
)

// Type describes the node.
var Type = nodes.Type{
	Name: "looper", Title: "Looper", Category: param.Sources, Source: true, Repeats: true, Display: nodes.ShowView, StateSuffix: ".wav",
	Summary: "Records what comes down the chain, and loops it on the bar",
	Params: []nodes.Param{
		looperQuantize:  param.Choice("quantize", "Act on the", onTheBar, "bar", "beat", "spot"),
		looperBars:      param.WithMinLabel("free", param.Linear(param.Integer("bars", "Length", "bars", 0, 0, 32))),
		looperKeepBars:  param.Linear(param.Integer("keep_bars", "Keep", "bars", 1, 4, 16)),
		looperSetTempo:  {Key: "set_tempo", Label: "Sets tempo", Kind: nodes.Switch, Max: 1, Default: nodes.Value{Number: 1}},
		looperGain:      param.Level("gain_db", "Gain"),
		looperFeedback:  param.Percent("feedback", "Feedback", 100),
		looperReverse:   param.Toggle("reverse", "Reverse"),
		looperHalfSpeed: param.Toggle("half_speed", "Half speed"),
		looperPhrase:    param.Linear(param.Integer("phrase", "Phrase", "bars", 1, 1, 16)),
	},
	Actions: []nodes.Param{
		loopRecord:    param.Toggle("record", "Record"),
		loopOverdub:   param.Toggle("overdub", "Overdub"),
		loopKeep:      param.Toggle("keep", "Keep last"),
		loopUndo:      param.Toggle("undo", "Undo"),
		loopClear:     param.Toggle("clear", "Clear"),
		loopRedo:      param.Toggle("redo", "Redo"),
		loopMultiply:  param.Toggle("multiply", "Multiply"),
		loopStop:      param.Toggle("stop", "Stop"),
		loopRestart:   param.Toggle("restart", "Restart"),
		loopPedal:     param.Toggle("pedal", "Pedal"),
		loopPedalDown: param.Toggle("pedal"+nodes.ButtonDown, "Pedal down"),
		loopPedalUp:   param.Toggle("pedal"+nodes.ButtonUp, "Pedal up"),
	},
	Presets: []nodes.Preset{
		param.Preset("Free length", "bars=0"),
		param.Preset("Four bars", "bars=4"),
		param.Preset("Follow the band", "set_tempo=false"),
		param.Preset("In step with four bars", "set_tempo=false phrase=4"),
		param.Preset("Fading layers", "feedback=70"),
	},
	New: func() nodes.Node { return &looper{} },
}

const (
	memoryTime = 40 * time.Second
	seamTime   = 5 * time.Millisecond
)

// looper keeps what it hears in a memory, and copies passes from there into
// layers. What was played arrives a round trip after the beat that it was
// played to, so each pass is taken from that much later, and no overdub drags.
type looper struct {
	rate   nodes.Rate
	host   nodes.Remote
	leader nodes.Leader

	// What is recorded.
	writer
	history history
	pass    pass // the recording under way; its layer is nil while there is none

	// What is to happen.
	pedal       pedal
	planned     plan
	cue         plan // a stop or a restart, which may come on top of planned
	endedItself plan // where a first pass has just reached its set length
	sequel      sequel

	// What is played.
	deck         deck.Deck
	follower     deck.Follower
	mode         mode
	stopped      bool
	awaitsOrigin bool // the loop is silent until its origin
	leadsIn      bool // or rather until a fade before that, so that it starts with no click
	jumps        bool // the play head has to crossfade in this block

	// Shared with the control thread.
	presses *lockfree.Queue[press]
	shelf   shelf
	status  *lockfree.Latest[status]
	played  lockfree.Float
}

// status is what View needs to know of the audio thread's state.
type status struct {
	situation    situation
	leads        bool
	layer        *layer
	bars         float64
	action       int // that opened the pass
	planned, cue plan
}

func (n *looper) Prepare(s nodes.Setup) error {
	n.rate = s.Rate
	n.host = s.Remote
	n.leader = s.Leader
	n.deck = deck.New(s)
	n.writer = newWriter(s.Rate, &n.deck.Reader)
	n.presses = lockfree.NewQueue[press](64)
	n.status = lockfree.NewLatest[status]()
	if s.State == nil {
		return nil
	}
	saved, err := loadLoop(s.State)
	n.history.loop = saved
	n.shelf.loop, n.shelf.frames = n.loopSoFar()
	return err
}

func (n *looper) Tick() { n.spares.refill() }

func (n *looper) Act(action int, at nodes.Frames) {
	if slot := n.presses.Back(); slot != nil {
		*slot = press{action, at}
		n.presses.Push()
	}
}

func (n *looper) Process(b *nodes.Block) {
	n.memory.write(b.Audio, b.Frame)
	if n.clock.follow(b) {
		n.interrupt()
	}
	if m := modeOf(b.Values); m != n.mode {
		n.mode = m
		n.jumps = true
	}
	hasShelf := n.shelf.tryTake()
	if hasShelf {
		defer n.shelf.putBack()
		n.adoptLoaded()
	}
	n.handlePresses(b)
	n.sound(b)
	if hasShelf {
		n.record(b)
	}

	s := status{situation: situationOf(n), leads: n.pass.leads, layer: n.history.loop, action: n.pass.action, planned: n.planned, cue: n.cue}
	if s.layer != nil {
		s.bars = float64(n.mode.beats(s.layer) / b.Sync.Metre.Bar())
	}
	n.status.Store(s)
}

func (n *looper) Reading() float32 { return n.played.Load() }

func (n *looper) View() nodes.View {
	s := n.status.Load()
	view := nodes.View{Caption: fmt.Sprintf("Bars: %.4g", s.bars)}
	switch {
	case s.situation == empty:
		view.Caption = "Empty"
	case s.leads:
		view.Caption = "Recording. Press Record again where the loop ends: that sets the tempo."
	case s.situation == recording:
		view.Caption = "Recording"
	case s.situation == overdubbing:
		view.Caption = "Overdubbing"
	case s.situation == stopped && (!s.cue.set || s.cue.action == loopRestart):
		view.Caption += ", stopped"
		view.Active = []int{loopStop}
	}
	if s.situation == recording || s.situation == overdubbing {
		view.Active = []int{s.action}
	}
	if s.layer != nil {
		view.Peaks = s.layer.overview(600)
	}
	for _, p := range []plan{s.planned, s.cue} {
		if p.set {
			view.Waiting = append(view.Waiting, p.action)
		}
	}
	return view
}
