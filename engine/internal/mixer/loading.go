package mixer

import (
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/jobs"
	"tutti/engine/session"
	"tutti/internal/hosting/optional"
	"tutti/nodes"
)

// Limits are how long a node may take before it is flagged. Tests shorten them.
var Limits = struct {
	// Load is a little longer than a node's own process gets to start, whose error says more.
	Load time.Duration
	// Answer is for its state, which may have to wait for two earlier saves, or any other call.
	Answer time.Duration
}{Load: 22 * time.Second, Answer: 15 * time.Second}

const (
	// The nodes of one edit come in together, so that a source is not heard before the
	// limiter that follows it. After this long, those that are ready stop waiting.
	togetherFor = 250 * time.Millisecond
	// A load that takes longer than this lets another start beside it.
	longestTurn = 500 * time.Millisecond
)

// loader is the part of [Nodes] that is on its way.
type loader struct {
	loads   map[session.ID]*load
	batches []*batch
	// begun counts the loads since there were last none.
	begun int
	told  control.Progress
	// Plugins and other processes start side by side. Built-in nodes start one by one.
	foreignTurns, builtinTurns *jobs.Turns
	// barred has the nodes that are not to be made, as long as their settings stay the same.
	barred map[session.ID]barring
}

type barring struct {
	node  *session.Node
	cause error
}

func newLoader() loader {
	return loader{
		loads:        map[session.ID]*load{},
		foreignTurns: jobs.NewTurns(2*runtime.NumCPU(), longestTurn),
		builtinTurns: jobs.NewTurns(1, longestTurn),
		barred:       map[session.ID]barring{},
	}
}

// load is one node that is being made. Until it is ready, a job has its slot.
type load struct {
	slot      *slot
	place     string
	outcome   *jobs.Task
	ready     bool
	cancelled atomic.Bool
}

func (l *load) fault() string {
	if l.outcome.Late() {
		return "it is taking very long to load, and sound passes it meanwhile"
	}
	return ""
}

// batch is the loads of one edit.
type batch struct {
	loads  []*load
	began  time.Time
	refuse func(error)
}

// Bar has a node stay a placeholder until the user reloads it.
func (l *loader) Bar(n *session.Node, cause error) { l.barred[n.ID] = barring{n, cause} }

// InheritBars takes over those of an earlier mixer.
func (l *loader) InheritBars(earlier *Nodes) { l.barred = earlier.barred }

// Progress counts the loads that are under way. It is zero while there are none.
func (l *loader) Progress() control.Progress {
	if len(l.loads) == 0 {
		return control.Progress{}
	}
	done := l.begun
	for _, load := range l.loads {
		if !load.ready {
			done--
		}
	}
	return control.Progress{Done: done, Total: l.begun}
}

func (ns *Nodes) tellProgress() {
	if progress := ns.Progress(); progress != ns.told {
		ns.told = progress
		ns.changed = true
		if tell := ns.mixer.Loading; tell != nil {
			tell(progress)
		}
	}
}

// startLoads sets a job to work for each run of new neighbours that may share a process,
// and for each other new node.
func (ns *Nodes) startLoads(s *session.Session, refuse func(error)) {
	b := &batch{began: time.Now(), refuse: refuse}
	var runs [][]*load
	for _, c := range s.Channels {
		var before *load
		for _, n := range c.Nodes {
			old := ns.slots[n.ID]
			if ns.loads[n.ID] != nil || old != nil && n.SameInstance(old.made) {
				before = nil
				continue
			}
			if old != nil {
				ns.stash(old, false)
			}
			l := ns.newLoad(n, s.Place(n.ID))
			if before == nil || !mayShare(before.slot.made, n) {
				runs = append(runs, nil)
			}
			runs[len(runs)-1] = append(runs[len(runs)-1], l)
			b.loads = append(b.loads, l)
			before = l
		}
	}
	if len(b.loads) > 0 {
		ns.batches = append(ns.batches, b)
	}
	for _, run := range runs {
		ns.startRun(run)
	}
}

func mayShare(a, b *session.Node) bool {
	return a.Isolated() && b.Isolated() && a.Reloads == 0 && b.Reloads == 0
}

func (ns *Nodes) newLoad(n *session.Node, place string) *load {
	if len(ns.loads) == 0 {
		ns.begun = 0
	}
	l := &load{slot: ns.mixer.newSlot(n), place: place, outcome: jobs.NewTask(place+": loading "+n.Type, Limits.Load)}
	l.slot.origin = ns.originOf(n)
	if b, barred := ns.barred[n.ID]; barred && n.SameInstance(b.node) {
		l.slot.broken = b.cause
	}
	ns.mixer.Loop.Expect(l.outcome)
	ns.loads[n.ID] = l
	ns.begun++
	return l
}

func (ns *Nodes) startRun(run []*load) {
	m := ns.mixer
	setup := nodes.Setup{Rate: m.Rate, MaxBlock: m.MaxBlock, Host: m.Host, Device: m.conditions.Device, Offline: m.Offline}
	turns := ns.builtinTurns
	if run[0].slot.foreign {
		turns = ns.foreignTurns
	}
	m.Loop.Go(func() {
		states := make([][]byte, len(run))
		for i, l := range run {
			states[i] = l.slot.readState()
		}
		turns.Take(func() {
			if !slices.ContainsFunc(run, func(l *load) bool { return !l.cancelled.Load() }) {
				return
			}
			create(run)
			for i, l := range run {
				l.slot.checkMemory()
				l.slot.prepare(setup, states[i], nodeDesk{&ns.requests, l.slot.id})
				m.Loop.Post(func() { ns.loaded(l) })
			}
		})
	}, nil)
}

// create makes unprepared nodes, and offers each the process of the one before it.
func create(run []*load) {
	var before optional.Starter
	for _, l := range run {
		s := l.slot
		s.attempt(func() error {
			if s.made.Isolated() {
				s.node = s.kind.NewApart()
			} else {
				s.node = s.kind.New()
			}
			return nil
		})
		if s.Starter != nil && before != nil {
			s.Starter.Share(before)
		}
		before = s.Starter
	}
}

// prepare readies a node, and announces its first values. It is part of a job.
func (s *slot) prepare(setup nodes.Setup, state []byte, desk nodes.Desk) {
	setup.Values = s.made.Values
	setup.State = state
	setup.Remote = s
	setup.Leader = s
	setup.Desk = desk
	if s.Plugin != nil {
		s.Plugin.UseParams(s.kind.Params)
	}
	s.attempt(func() error { return s.node.Prepare(setup) })
	if s.Updater != nil {
		s.announce(setup.Values)
	}
}

// attempt takes a step towards a working node. A failure leaves a placeholder.
func (s *slot) attempt(step func() error) {
	if s.broken != nil {
		return
	}
	s.broken = optional.Guard(s.kind.Name, step)
	if s.broken != nil {
		s.node = nil
	}
	s.Set = optional.Of(s.node)
}

// ExpectLoads holds back the answer to the command at hand until every node has loaded.
func (ns *Nodes) ExpectLoads() {
	for _, l := range ns.loads {
		ns.mixer.Loop.Expect(l.outcome)
	}
}

func (ns *Nodes) loaded(l *load) {
	l.ready = true
	if l.cancelled.Load() {
		_ = l.slot.Close()
		return
	}
	ns.installReady()
}

func (ns *Nodes) cancel(l *load, cause error) {
	l.cancelled.Store(true)
	l.outcome.End(fmt.Errorf("%s: %w", l.place, cause))
	delete(ns.loads, l.slot.id)
	ns.touch()
	if l.ready {
		_ = l.slot.Close()
	}
}

// installReady puts into the plan the nodes that have loaded, and that wait for no other.
// While nothing loads, it allocates nothing.
func (ns *Nodes) installReady() {
	installed := false
	for _, b := range slices.Clone(ns.batches) {
		if !ns.mixer.Offline && time.Since(b.began) > togetherFor || !slices.ContainsFunc(b.loads, (*load).pending) {
			installed = ns.install(b) || installed
		}
	}
	ns.batches = slices.DeleteFunc(ns.batches, func(b *batch) bool { return len(b.loads) == 0 })
	if installed {
		ns.listPolled()
		ns.mixer.compile()
	}
	ns.tellProgress()
}

func (l *load) pending() bool { return !l.ready && !l.cancelled.Load() }

func (ns *Nodes) install(b *batch) (installed bool) {
	if b.refuse != nil {
		ns.refuseBroken(b)
	}
	b.loads = slices.DeleteFunc(b.loads, func(l *load) bool {
		if l.ready && !l.cancelled.Load() {
			id := l.slot.id
			delete(ns.loads, id)
			ns.slots[id] = l.slot
			l.slot.enter(ns.mixer.session.Node(id))
			l.outcome.End(nil)
			installed = true
		}
		return !l.pending()
	})
	return installed
}

// refuseBroken gives up a whole edit for the first of its nodes that has failed. After the
// deadline it is too late for that, since the user has been told that the node is loading.
func (ns *Nodes) refuseBroken(b *batch) {
	i := slices.IndexFunc(b.loads, func(l *load) bool {
		return l.ready && !l.cancelled.Load() && l.slot.broken != nil && !l.outcome.Late() && !ns.copiesPlaceholder(l.slot.made)
	})
	if i < 0 {
		return
	}
	err := fmt.Errorf("%s: %w", b.loads[i].place, b.loads[i].slot.broken)
	for _, l := range b.loads {
		l.outcome.End(err)
		if !l.cancelled.Load() {
			ns.cancel(l, err)
		}
	}
	b.refuse(err)
}
