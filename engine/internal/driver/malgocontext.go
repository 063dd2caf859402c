package driver

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/gen2brain/malgo"

	"tutti/engine/control"
)

// malgoContext is a miniaudio context on a thread of its own, because WASAPI
// ties it to the COM apartment of the thread that made it.
type malgoContext struct {
	*malgo.AllocatedContext
	calls chan func()
	log   atomic.Pointer[chan string]
}

func newMalgoContext(backend string) (*malgoContext, error) {
	c := &malgoContext{calls: make(chan func())}
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		for call := range c.calls {
			call()
		}
	}()
	var err error
	c.do(func() {
		// One back end at a time: given a choice, miniaudio falls to silence
		// without a word.
		only := []malgo.Backend{malgoBackends[backend].id}
		c.AllocatedContext, err = malgo.InitContext(only, malgo.ContextConfig{ThreadPriority: malgo.ThreadPriorityRealtime}, c.hear)
	})
	if err != nil {
		close(c.calls)
		return nil, errors.New("it is not installed, or not running")
	}
	return c, nil
}

func (c *malgoContext) do(call func()) {
	done := make(chan struct{})
	c.calls <- func() {
		defer close(done)
		call()
	}
	<-done
}

func (c *malgoContext) hear(line string) {
	if log := c.log.Load(); log != nil {
		select {
		case *log <- line:
		default:
		}
	}
}

// listen returns what miniaudio logs during a call.
func (c *malgoContext) listen(call func()) (lines []string) {
	log := make(chan string, 256)
	c.log.Store(&log)
	call()
	c.log.Store(nil)
	for len(log) > 0 {
		lines = append(lines, <-log)
	}
	return lines
}

func (c *malgoContext) close() {
	c.do(func() {
		_ = c.Uninit()
		c.Free()
	})
	close(c.calls)
}

func listMalgo(offer *control.Offer) error {
	if _, err := os.Stat("/dev/snd"); offer.Backend == "alsa" && err != nil {
		return errNoCard
	}
	c, err := newMalgoContext(offer.Backend)
	if err != nil {
		return err
	}
	defer c.close()
	names := func(kind malgo.DeviceType) (names []string) {
		devices, failure := c.Devices(kind)
		err = errors.Join(err, failure)
		for _, d := range devices {
			names = append(names, d.Name())
		}
		return names
	}
	c.do(func() { offer.Outputs, offer.Inputs = names(malgo.Playback), names(malgo.Capture) })
	return err
}

// deviceLog is the real format of a device, which malgo has no call for.
// miniaudio logs it when the device opens.
type deviceLog struct{ capture, playback deviceFacts }

type deviceFacts struct {
	name                  string
	rate, period, periods int
}

// parseDeviceLog keeps what was asked for wherever the log is silent.
func parseDeviceLog(lines []string, asked deviceFacts) deviceLog {
	log := deviceLog{asked, asked}
	side := &deviceFacts{}
	for _, line := range lines {
		line = strings.TrimSpace(line)
		var a, b int
		if name, ok := strings.CutSuffix(line, " (Capture)"); ok {
			side, log.capture.name = &log.capture, name
		} else if name, ok := strings.CutSuffix(line, " (Playback)"); ok {
			side, log.playback.name = &log.playback, name
		} else if n, _ := fmt.Sscanf(line, "Buffer Size: %d*%d", &a, &b); n == 2 {
			side.period, side.periods = a, b
		} else if n, _ := fmt.Sscanf(line, "Sample Rate: %d -> %d", &a, &b); n == 2 && side == &log.capture {
			side.rate = a // The arrow follows the sound.
		} else if n == 2 {
			side.rate = b
		}
	}
	return log
}
