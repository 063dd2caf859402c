package engine

import (
	"cmp"
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/patchbay"
	"tutti/engine/internal/probe"
	"tutti/engine/internal/recorder"
	"tutti/engine/internal/recovery"
	"tutti/engine/internal/settings"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/userdirs"
	"tutti/internal/timing/link"
	"tutti/nodes"
)

const (
	tickEvery     = 11 * time.Millisecond // new latency reports are followed this soon
	ticksPerPulse = 3
	drainEvery    = 40 * time.Millisecond
	houseEvery    = 100 * time.Millisecond
	patience      = 2 * time.Second // for the audio thread to take up a command
)

// Options describes a live engine.
type Options struct {
	Library nodes.Library
	// Host is the name and the icon that nodes are told.
	Host nodes.Host
	// Session is the file to open. Without one, the engine opens Demo, which is
	// the text of a session; with Resume, the one that was open last.
	Session string
	Demo    []byte
	Resume  bool
	// Templates are the texts of the sessions that the new command offers, by name.
	Templates map[string][]byte
	// Revival, if set, takes the place of the session and of the user's settings.
	Revival *control.Revival
	// Audio overrides the user's settings for this run, where it is not zero.
	Audio control.Audio
	// Threads is the most to mix on. Zero is one for each core, up to eight.
	Threads int
	Socket  string
	// Private is an engine inside another program. It has no socket, and keeps no
	// copy of unsaved work.
	Private bool
	Notify  func(control.Notice)

	// Link, if set, is asked again and again. When its answer changes, from false at
	// first, Link is turned on or off for this run.
	Link func() bool
	// Company, if set, is told how many Link peers there are, and their phase.
	Company func(peers int, phase float64)

	// The rest may be nil. Welcome takes over the connection of a node app,
	// Rescan starts a new search for plugins, and OpenWindow starts a window for
	// an engine that has none. The last two must return at once.
	Welcome    func(net.Conn)
	Rescan     func()
	OpenWindow func()
}

// player is the live engine. Its control thread is whichever goroutine holds mu.
type player struct {
	mu sync.Mutex
	core
	options  Options
	dirs     userdirs.Dirs
	settings settings.Settings
	server   *control.Server
	pulse    control.Pulse
	end      context.CancelCauseFunc

	// switching is held, before mu, while a device opens or closes.
	switching sync.Mutex
	audio     control.Audio // as chosen
	line      *line
	outage    outage
	probe     atomic.Pointer[probe.Probe]
	hub       *patchbay.Hub
	native    midi.System // nil if there is none
	ports     []control.Port
	// sending is set while the session has a MIDI output.
	sending atomic.Bool

	// draining is held, before mu, while takes are written.
	draining sync.Mutex
	recorder atomic.Pointer[recorder.Recorder]

	linkWished bool

	keeper keeper
	run    string // the name of its copy
	orphan *recovery.Orphan
}

var errQuit = errors.New("the user has quit")

// Serve plays until a client says quit, or the context ends. In the second case
// unsaved work is kept, and offered by the next engine.
func Serve(ctx context.Context, o Options) (err error) {
	p := &player{options: o, dirs: userdirs.Find()}
	p.library, p.host, p.tell, p.music = o.Library, o.Host, o.Notify, p.dirs.Music
	p.threads = threadsFor(o.Threads, spareThreads)
	p.wantWindow = func() {
		if o.OpenWindow != nil && !p.server.Watched() {
			o.OpenWindow()
		}
	}
	if p.settings, err = settings.Load(p.dirs.Config); err != nil {
		p.notify(true, "%v", err)
	}
	p.audio = override(p.settings.Audio, o.Audio)
	leader := p.settings.Sync
	if o.Revival != nil {
		p.audio, leader = o.Revival.Audio, o.Revival.Sync
	}
	if err := driver.Check(o.Audio); err != nil {
		return err
	}
	p.keeper.due = make(chan struct{}, 1)
	p.adopt(recovery.New(p.recoveryDir()))
	if p.doc, err = p.firstDocument(); err != nil {
		return err
	}
	if p.server = control.Unlisted(); !o.Private {
		if p.server, err = control.Listen(o.Socket); err != nil {
			return err
		}
	}
	p.bay, p.stash = patchbay.New(), mixer.Stash{}
	p.hub, p.native = patchbay.NewHub(p.bay, hostclock.Now), nativeMIDI(p.bay)
	if err := p.startDevice(); err != nil {
		return errors.Join(err, p.server.Close())
	}
	p.mu.Lock()
	if p.join = link.Join; !o.Private {
		p.complain(p.setSync(leader))
	}
	if o.Revival != nil {
		p.carryOn(o.Revival)
	}
	p.followLinkWish()
	p.listRecent()
	p.mu.Unlock()
	p.scanPorts()

	ctx, p.end = context.WithCancelCause(ctx)
	var workers sync.WaitGroup
	if p.server.Welcome = o.Welcome; !o.Private {
		p.findOrphan()
		go p.server.Serve(p.handle)
	}
	ticks := 0
	workers.Go(func() { every(ctx, tickEvery, func() { ticks++; p.tick(ticks%ticksPerPulse == 0) }) })
	workers.Go(func() { every(ctx, drainEvery, p.drain) })
	workers.Go(func() { every(ctx, houseEvery, p.watchDevice) })
	workers.Go(func() { p.keepUp(ctx) })
	workers.Go(func() { every(ctx, scanEvery, p.scanPorts) })
	stopSending := p.sendMIDI()
	workers.Wait()

	p.keep() // The nodes' states go with the mixer.
	p.shutDown()
	stopSending()
	p.hub.Close()
	p.leave(errors.Is(context.Cause(ctx), errQuit))
	return p.server.Close()
}

// override lays flags over settings. Another back end has other devices.
func override(saved, flags control.Audio) control.Audio {
	if flags.Backend != "" && flags.Backend != saved.Backend {
		return flags
	}
	return control.Audio{
		Backend: saved.Backend, Output: cmp.Or(flags.Output, saved.Output), Input: cmp.Or(flags.Input, saved.Input),
		Rate: cmp.Or(flags.Rate, saved.Rate), Block: cmp.Or(flags.Block, saved.Block), Quality: cmp.Or(flags.Quality, saved.Quality),
	}
}

func every(ctx context.Context, period time.Duration, do func()) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			do()
		}
	}
}

func (p *player) locked(do func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	do()
}

// await polls a condition under the lock, for a while.
func (p *player) await(limit time.Duration, condition func() bool) (met bool) {
	for start := time.Now(); ; time.Sleep(time.Millisecond) {
		if p.locked(func() { met = condition() }); met || time.Since(start) > limit {
			return met
		}
	}
}

// settle waits until all that has been asked so far is playing.
func (p *player) settle() {
	var reached func() bool
	var then *line
	p.locked(func() { reached, then = p.mixer.Ticket(), p.line })
	p.await(patience, func() bool { return p.line != then || reached() })
}

var errEnding = errors.New("the engine is quitting")

func (p *player) handle(request control.Request) (out result, err error) {
	var cmd session.Command
	var v verb
	p.locked(func() {
		switch {
		case p.line == nil:
			err = errEnding
		case request.Command != nil:
			cmd = *request.Command
		default:
			cmd, err = p.parse(request.Words, request.Dir)
		}
		if err == nil {
			v, err = lookUp(cmd.Verb)
		}
	})
	awaitType(cmd, p.library)
	p.locked(func() {
		if v.run != nil && p.line == nil {
			err = errEnding
		} else if v.run != nil {
			out, err = v.run(&p.core, cmd)
		}
		if cmd.Verb == "save" {
			p.listRecent()
		}
	})
	if v.live != nil {
		out, err = v.live(p, cmd)
	}
	if err == nil && out == nil && request.Command == nil {
		p.settle()
	}
	return out, err
}
