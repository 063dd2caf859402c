package engine

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/command"
	"tutti/engine/internal/controller"
	"tutti/engine/internal/device"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/storage"
	"tutti/engine/internal/storage/recovery"
	"tutti/internal/platform/userdirs"
	"tutti/internal/timing/link"
	"tutti/nodes"
)

// How often the live engine's goroutines look for work.
const (
	tickEvery     = 11 * time.Millisecond // new latency reports are followed this soon
	ticksPerPulse = 3
	drainEvery    = 40 * time.Millisecond
)

const (
	// liveBlock is the most that nodes get at a time, so that a device may
	// change its block without their being made again.
	liveBlock = 1024
	// spareThreads is how many goroutines may be in the system, in a plugin or at work, while
	// the live audio threads still find room. See runtimetuning.Monitor.
	spareThreads = 7
	// The first client is answered when the session has loaded, or else after this long.
	quickLoad = time.Second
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
	// Loading, if set, is told how many nodes have loaded, and of a zero count when all have.
	Loading func(control.Progress)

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

// liveEngine is the parts of a running engine, wired together.
type liveEngine struct {
	*command.Engine
	options Options
	dirs    userdirs.Dirs
	server  *control.Server
	takes   *storage.Takes
	// callbacks is the lane for the caller's functions, which may wait for a terminal.
	callbacks *jobs.Lane

	// Control goroutine.
	ticks      int
	pulse      control.Pulse
	computer   computer
	linkWished bool // the last answer of Options.Link
	running    bool // the mixer plays the document
}

var errQuit = errors.New("the user has quit")

// Serve plays until a client says quit, or the context ends. In the second case
// unsaved work is kept, and offered by the next engine.
func Serve(ctx context.Context, o Options) error {
	if err := driver.Check(o.Audio); err != nil {
		return err
	}
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	e := newLiveEngine(o, func() { end(errQuit) })
	err := e.open()
	if err == nil {
		err = e.listen()
	}
	if err == nil {
		e.Mixing.Doorbell, err = e.Loop.NewDoorbell(e.followMIDI)
	}

	var controlling sync.WaitGroup
	controlling.Go(func() { e.Loop.Run(tickEvery, e.tick) })
	if err == nil {
		err = e.start()
	}
	if err == nil {
		e.play(ctx)
	}
	e.close(errors.Is(context.Cause(ctx), errQuit))
	controlling.Wait()
	return errors.Join(err, e.server.Close())
}

func newLiveEngine(o Options, end func()) *liveEngine {
	c := controller.New(jobs.NewLoop(), o.Library)
	e := &liveEngine{
		Engine:    command.NewEngine(c),
		options:   o,
		dirs:      userdirs.Find(),
		server:    control.Unlisted(),
		takes:     storage.NewTakes(c),
		callbacks: c.Loop.NewLane(),
	}
	c.Mixing = mixer.Config{MaxBlock: liveBlock, Host: o.Host, Threads: controller.Threads(o.Threads, spareThreads)}
	c.Mixing.Loading = e.tellProgress
	c.Music = e.dirs.Music
	c.Tell = e.tell
	c.WantWindow = e.wantWindow
	c.Built = func() {
		e.Sync.Apply()
		e.takes.FollowMixer()
	}
	e.Sync.Join = link.Join

	preferences := storage.LoadPreferences(c, e.dirs.Config)
	audio := device.Override(preferences.Audio, o.Audio)
	if o.Revival != nil {
		audio = o.Revival.Audio
	}
	ports := device.NewPorts(c.Bay, e.PortsInUse)
	e.Saver.Saved = preferences.ListRecent
	e.Live = &command.Live{
		Devices:     device.NewManager(c, preferences, ports, audio),
		Ports:       ports,
		Preferences: preferences,
		Autosave:    storage.NewAutosave(c, recovery.New(e.recoveryDir())),
		Finder:      storage.NewFinder(c),
		Templates:   o.Templates,
		Measure:     Measure,
		Rescan:      o.Rescan,
		Quit:        func() error { return e.quit(end) },
	}
	return e
}

// listen opens the socket. A client that comes now waits until the engine plays.
func (e *liveEngine) listen() error {
	if e.options.Private {
		return nil
	}
	server, err := control.Listen(e.options.Socket)
	if err != nil {
		return err
	}
	server.Welcome = e.options.Welcome
	e.server = server
	return nil
}

// start opens the device, and takes up the user's other settings.
func (e *liveEngine) start() error {
	o := e.options
	var head nodes.Sync
	if o.Revival != nil {
		head = o.Revival.Transport
	}
	if err := e.Live.Devices.Start(o.Audio, head); err != nil {
		return err
	}
	e.Loop.Call(func() {
		leader := e.Live.Preferences.Sync
		if o.Revival != nil {
			leader = o.Revival.Sync
			e.carryOn(o.Revival)
		}
		if !o.Private {
			e.Report(e.Sync.Set(leader))
		}
		e.running = true
		e.followLinkWish()
		e.Live.Preferences.ListRecent()
	})
	e.Live.Devices.ScanPorts()
	return nil
}

// play serves clients until the context ends, and then fades out.
func (e *liveEngine) play(ctx context.Context) {
	// Takes are written and the device is watched until the last fade is over. A disk or a device
	// may hang, so nothing waits for these goroutines to end.
	sounding, silence := context.WithCancel(context.WithoutCancel(ctx))
	defer silence()
	go every(sounding, drainEvery, e.takes.Drain)
	go every(sounding, device.WatchEvery, e.Live.Devices.Watch)
	go every(ctx, device.ScanEvery, e.Live.Devices.ScanPorts)
	e.watchComputer(sounding)
	stopSending := e.Live.Ports.StartSending()
	defer stopSending()

	if !e.options.Private {
		e.findOrphan()
		go e.Live.Autosave.Run(ctx)
		e.await(quickLoad, func() bool { return e.Progress().Total == 0 })
		go e.server.Serve(e.Do)
	}
	<-ctx.Done()
	e.fadeOut(errors.Is(context.Cause(ctx), errQuit))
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

// await has the control goroutine look at a condition until it holds, but no longer than a limit.
func (e *liveEngine) await(limit time.Duration, condition func() bool) {
	met := false
	for start := time.Now(); ; time.Sleep(time.Millisecond) {
		e.Loop.Call(func() { met = condition() })
		if met || time.Since(start) > limit {
			return
		}
	}
}
