package asio

import (
	"sync/atomic"
	"syscall"
)

// current is the open device. A driver's callbacks carry no context, so a process has just one.
var current atomic.Pointer[device]

// callbacks must outlive every driver's buffers.
var callbacks callbackTable

func makeCallbacks() {
	callbacks = callbackTable{
		onSwitch:      syscall.NewCallback(onSwitch),
		onRateChange:  syscall.NewCallback(onRateChange),
		onMessage:     syscall.NewCallback(onMessage),
		onTimedSwitch: syscall.NewCallback(onTimedSwitch),
	}
}

// onSwitch is called for each block, with the half of the buffers that is the host's. Audio thread.
func onSwitch(half, _ int32) uintptr {
	if d := current.Load(); d != nil {
		d.exchange(int(half & 1))
	}
	return 0
}

// onTimedSwitch is not asked for, but some drivers call it all the same. Audio thread.
func onTimedSwitch(_ uintptr, half, direct int32) uintptr { return onSwitch(half, direct) }

// onRateChange leaves its argument alone, since Go cannot receive a double. The apartment asks
// for the rate, which is often the same: drivers call this for any news of their clock.
func onRateChange() uintptr {
	if d := current.Load(); d != nil {
		d.askToReread()
	}
	return 0
}

// onMessage only takes notes, since a driver may not be called from inside its own callback. Any thread.
func onMessage(message, value int32, _, _ uintptr) uintptr {
	const no, yes = 0, 1
	const hostVersion = 2
	d := current.Load()
	switch {
	case message == askVersion:
		return hostVersion
	case message == askHandled && isHandled(value):
	case d == nil:
		return no
	case message == requestReset:
		d.outdated.Store(true)
	case message == changeBlock:
		// The buffers cannot be resized as they play, but the device can be opened again.
		d.outdated.Store(true)
		return no
	case message == latencyChanged:
		d.askToReread()
	case message == lostSync || message == dropout:
		d.xruns.Add(1)
	default:
		return no
	}
	return yes
}

func isHandled(message int32) bool {
	switch message {
	case askVersion, requestReset, lostSync, latencyChanged, dropout:
		return true
	}
	return false
}
