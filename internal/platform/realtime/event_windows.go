package realtime

import (
	"sync/atomic"
	"time"

	"golang.org/x/sys/windows"
)

// Event lets one thread sleep until another rings.
type Event windows.Handle

// NewEvent makes an event, or opens the one with that name. "" is no name.
func NewEvent(name string) (Event, error) {
	var text *uint16
	if name != "" {
		text, _ = windows.UTF16PtrFromString(name)
	}
	handle, err := windows.CreateEvent(nil, 0, 0, text)
	if handle != 0 {
		err = nil
	}
	return Event(handle), err
}

// Ring wakes the thread that waits, or will wait next.
func (e Event) Ring() { _ = windows.SetEvent(windows.Handle(e)) }

// Wait rounds its limit down to milliseconds, so the caller spins for the rest.
func (e Event) Wait(_ uint32, limit time.Duration) {
	_, _ = windows.WaitForSingleObject(windows.Handle(e), uint32(limit.Milliseconds()))
}

// Close releases the event.
func (e Event) Close() { _ = windows.CloseHandle(windows.Handle(e)) }

// NewBell returns a bell for a thread of this process, and a function that releases it.
func NewBell(*atomic.Uint32) (bell Bell, release func(), err error) {
	e, err := NewEvent("")
	return e, e.Close, err
}
