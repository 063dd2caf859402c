package mixer

import (
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
)

const (
	// To wake a helper costs tens of microseconds, so it is done only for a block that
	// would take this long without. A render's helpers never get to sleep.
	worthSharing        = 200 * time.Microsecond
	worthSharingOffline = 50 * time.Microsecond
	spinFor             = 30 * time.Microsecond
)

// pool is the workers. It shares out the strips of each level. The first worker is the audio thread's,
// and never waits for a helper that has yet to wake: it takes what nobody has.
type pool struct {
	workers []*worker
	helping sync.WaitGroup
	ended   atomic.Bool

	// Audio thread.
	cost    time.Duration // of a block, on average, were it not shared
	sharing bool

	priority atomic.Int32
	_        [64]byte
	open     atomic.Uint32 // the block that helpers may join, or 0
	inside   atomic.Int32  // how many have
	_        [64]byte
	done     atomic.Int32 // strips
	work     atomic.Int64 // nanoseconds that those have taken
	_        [64]byte
}

// sleeper is how a worker waits: it spins for a moment, and then sleeps.
type sleeper struct {
	bell    realtime.Bell
	rings   atomic.Uint32
	asleep  atomic.Bool
	release func()
}

func (s *sleeper) wake() {
	if s.asleep.Load() {
		s.rings.Add(1)
		s.bell.Ring()
	}
}

func (s *sleeper) await(limit time.Duration, ready func() bool) {
	for start := hostclock.Now(); !ready(); {
		if time.Duration(hostclock.Now()-start) < spinFor {
			continue
		}
		seen := s.rings.Load()
		s.asleep.Store(true)
		if !ready() {
			s.bell.Wait(seen, limit)
		}
		s.asleep.Store(false)
	}
}

// startWorkers makes do with fewer workers, if the system has no more bells.
func (p *processor) startWorkers() {
	c := &p.pool
	for i := range max(1, p.Threads) {
		w := p.newWorker()
		var err error
		w.bell, w.release, err = realtime.NewBell(&w.rings)
		if i == 0 || err == nil {
			c.workers = append(c.workers, w)
		}
		if err != nil {
			w.release = func() {}
			break
		}
	}
	for i, w := range c.workers[1:] {
		c.helping.Go(func() { w.help(i + 1) })
	}
}

func (c *pool) stop() {
	c.ended.Store(true)
	c.wakeAll()
	c.helping.Wait()
	for _, w := range c.workers {
		w.release()
	}
}

func (c *pool) wakeAll() {
	for _, w := range c.workers {
		w.wake()
	}
}

// processStrips is for the audio thread.
func (p *processor) processStrips() {
	c, plan := &p.pool, p.audio.plan
	first := c.workers[0]
	if len(c.workers) == 1 || len(plan.levels) == len(plan.strips) {
		first.processAll()
		first.abroad = 0
		return
	}
	if p.audio.count%256 == 1 {
		c.passOnPriority()
	}
	worth := worthSharing
	if p.Offline {
		worth = worthSharingOffline
	}
	c.sharing = c.cost > worth || c.sharing && c.cost > worth*3/4
	if c.sharing && p.audio.count != 0 {
		c.done.Store(0)
		c.open.Store(p.audio.count)
		c.wakeAll()
		first.share(0)
		c.open.Store(0)
		first.await(time.Millisecond, func() bool { return c.inside.Load() == 0 })
	} else {
		start := hostclock.Now()
		first.processAll()
		c.work.Store(first.worked(start))
	}
	// One stall of the machine is no reason to change.
	c.cost += (min(time.Duration(c.work.Swap(0)), 4*worth) - c.cost) / 16
}

// passOnPriority has the helpers adopt the audio thread's priority before they are needed, since
// the system may take a while to grant it.
func (c *pool) passOnPriority() {
	if p := int32(realtime.Current()); c.priority.Swap(p) != p {
		c.wakeAll()
	}
}

// worked returns the nanoseconds since a time, without those that went to other
// processes: they are on all cores already, so a helper would only get in their way.
func (w *worker) worked(since latencycomp.HostTime) int64 {
	spent := time.Duration(hostclock.Now()-since) - w.abroad
	w.abroad = 0
	return int64(spent)
}

func (w *worker) processAll() {
	for _, level := range w.audio.plan.levels {
		for i := range level {
			w.processStrip(&level[i])
		}
		w.finish()
	}
}

func (w *worker) help(number int) {
	realtime.Claim()
	defer realtime.Resign()
	dsp.FlushDenormals()
	c := &w.pool
	var last uint32 // the block that it has helped with last
	var priority int32
	for !c.ended.Load() {
		w.await(time.Minute, func() bool {
			return c.ended.Load() || c.priority.Load() != priority || c.open.Load() != 0 && c.open.Load() != last
		})
		if p := c.priority.Load(); p != priority {
			priority = p
			realtime.Adopt(realtime.Priority(p))
		}
		c.inside.Add(1)
		if block := c.open.Load(); block != 0 {
			last = block
			w.share(number)
		}
		c.inside.Add(-1)
		c.workers[0].wake()
	}
}

// share takes strips, level by level. Each worker begins at a place of its own, and
// neighbours walk towards each other, so a strip mostly stays with one core.
func (w *worker) share(number int) {
	c, block := &w.pool, w.audio.count
	levels := w.audio.plan.levels
	for number > 0 && len(levels) > 0 && len(levels[len(levels)-1]) == 1 {
		levels = levels[:len(levels)-1] // Master needs no help.
	}
	var before int32
	for _, level := range levels {
		w.await(time.Millisecond, func() bool { return c.done.Load() >= before })
		n, start := len(level), hostclock.Now()
		var took int32
		at, step := number*n/len(c.workers), 1
		if number&1 != 0 {
			at, step = ((number+1)*n/len(c.workers)+n-1)%n, n-1
		}
		for range n {
			if claimed := &level[at].claimed; claimed.Load() != block && claimed.Swap(block) != block {
				w.processStrip(&level[at])
				took++
			} else if len(c.workers) == 2 {
				break // They have met.
			}
			at = (at + step) % n
		}
		w.finish()
		c.work.Add(w.worked(start))
		before += int32(n)
		if c.done.Add(took) == before && took > 0 {
			c.wakeAll()
		}
	}
	if number == 0 {
		w.await(time.Millisecond, func() bool { return c.done.Load() == before })
	}
}
