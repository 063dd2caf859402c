package builtin

import (
	"fmt"
	"sync/atomic"

	"tutti/internal/media/midi"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	midiMonitorShow = iota
	midiMonitorHex
)

// The choices of what to show.
const (
	showAll = iota
	showNotes
	showOthers
)

var midiMonitorType = nodes.Type{
	Name: "midimonitor", Title: "MIDI monitor", Category: param.MIDI, Hears: true, SysEx: true, Display: nodes.ShowLines,
	Summary: "Shows the messages that pass, and changes none",
	Params: []nodes.Param{
		midiMonitorShow: param.Choice("show", "Show", showAll, "all", "notes", "others"),
		midiMonitorHex:  param.Toggle("hex", "As bytes"),
	},
	Actions: []nodes.Param{param.Toggle("clear", "Clear")},
	Presets: []nodes.Preset{param.Preset("Notes", "show=notes"), param.Preset("Controllers", "show=others"), param.Preset("Bytes", "hex=true")},
	New:     func() nodes.Node { return &midiMonitor{} },
}

// monitorLines is how many messages the monitor keeps.
const monitorLines = 32

// midiMonitor only copies messages on the audio thread. They become words when somebody looks.
type midiMonitor struct {
	rate   nodes.Rate
	heard  *lockfree.Queue[sighting]
	missed atomic.Uint64 // messages for which the queue had no room

	// Control thread.
	latest [monitorLines]sighting // a ring
	count  int                    // of all that have gone into it
	hex    bool
}

// sighting is a message that has passed, or the beginning of a long one.
type sighting struct {
	frame nodes.Frames
	size  int
	data  [12]byte
}

func (n *midiMonitor) Prepare(s nodes.Setup) error {
	n.rate = s.Rate
	n.heard = lockfree.NewQueue[sighting](midi.BufferSize)
	return nil
}

func (n *midiMonitor) Update(v nodes.Values) { n.hex = v.On(midiMonitorHex) }

func (n *midiMonitor) Process(b *nodes.Block) {
	sysEx := b.SysEx
	for i, m := range b.MIDI {
		for ; len(sysEx) > 0 && sysEx[0].After <= i; sysEx = sysEx[1:] {
			n.see(b, sysEx[0].Frame, sysEx[0].Data)
		}
		n.see(b, m.Frame, []byte{m.Status, m.Data1, m.Data2}[:midi.Size(m.Status)])
	}
	for _, m := range sysEx {
		n.see(b, m.Frame, m.Data)
	}
}

func (n *midiMonitor) see(b *nodes.Block, frame int32, data []byte) {
	show, isNote := b.Values.Int(midiMonitorShow), data[0] < nodes.KeyPressure
	if show == showNotes && !isNote || show == showOthers && isNote {
		return
	}
	s := n.heard.Back()
	if s == nil {
		n.missed.Add(1)
		return
	}
	s.frame = b.Frame + nodes.Frames(frame)
	s.size = len(data)
	copy(s.data[:], data)
	n.heard.Push()
}

func (n *midiMonitor) Tick() {
	for s := n.heard.Front(); s != nil; s = n.heard.Front() {
		n.latest[n.count%monitorLines] = *s
		n.count++
		n.heard.Pop()
	}
}

// Act clears the list.
func (n *midiMonitor) Act(int, nodes.Frames) {
	n.Tick()
	n.count = 0
	n.missed.Store(0)
}

func (n *midiMonitor) View() nodes.View {
	n.Tick()
	view := nodes.View{Caption: fmt.Sprintf("Messages: %d", uint64(n.count)+n.missed.Load())}
	for i := max(0, n.count-monitorLines); i < n.count; i++ {
		s := n.latest[i%monitorLines]
		view.Lines = append(view.Lines, fmt.Sprintf("%.3f\t%s", n.rate.Duration(s.frame).Seconds(), s.describe(n.hex)))
	}
	return view
}

// describe returns the channel and the message, with a tab between.
func (s sighting) describe(hex bool) string {
	data := s.data[:min(s.size, len(s.data))]
	text := fmt.Sprintf("% X", data)
	if s.size > len(data) {
		text += " …"
	}
	m, isChannelMessage := midi.Parse(data)
	if !isChannelMessage {
		return fmt.Sprintf("SysEx\t%s (%d bytes)", text, s.size)
	}
	if !hex {
		text = midi.Describe(m)
	}
	return fmt.Sprintf("Ch. %d\t%s", m.Channel()+1, text)
}
