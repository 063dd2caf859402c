package asio

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/windows"
)

var (
	user32           = windows.NewLazySystemDLL("user32.dll")
	waitForMessages  = user32.NewProc("MsgWaitForMultipleObjectsEx")
	peekMessage      = user32.NewProc("PeekMessageW")
	translateMessage = user32.NewProc("TranslateMessage")
	dispatchMessage  = user32.NewProc("DispatchMessageW")
)

// apartment is the one thread from which drivers are controlled. They expect a single-threaded COM
// apartment that passes messages on, for their hidden windows and their control panels. It lasts
// as long as the process, because a driver's library may remember it.
type apartment struct {
	wake  windows.Handle
	calls chan func()
	// chore is called whenever the thread has woken.
	chore func()
}

func newApartment(chore func()) (*apartment, error) {
	wake, err := windows.CreateEvent(nil, 0, 0, nil)
	if err != nil {
		return nil, err
	}
	a := &apartment{wake: wake, calls: make(chan func(), 8), chore: chore}
	go a.serve()
	return a, nil
}

// ring is for any thread.
func (a *apartment) ring() { _ = windows.SetEvent(a.wake) }

// post has the thread make a call, and does not wait for that.
func (a *apartment) post(call func()) {
	a.calls <- call
	a.ring()
}

// do waits for the call, and so for as long as a control panel holds the thread.
func (a *apartment) do(call func() error) error {
	done := make(chan error)
	a.post(func() { done <- call() })
	return <-done
}

func (a *apartment) serve() {
	runtime.LockOSThread()
	_ = windows.CoInitializeEx(0, windows.COINIT_APARTMENTTHREADED) // If it has failed, no driver will load.
	const anyMessage, evenIfSeen = 0x04ff, 4
	for {
		_, _, _ = waitForMessages.Call(1, uintptr(unsafe.Pointer(&a.wake)), windows.INFINITE, anyMessage, evenIfSeen)
		passMessages()
		for len(a.calls) > 0 {
			(<-a.calls)()
		}
		a.chore()
	}
}

func passMessages() {
	const remove = 1
	const most = 100      // so that a busy panel leaves time for calls
	var message [6]uint64 // Only Windows looks inside.
	for range most {
		if found, _, _ := peekMessage.Call(uintptr(unsafe.Pointer(&message)), 0, 0, 0, remove); uint32(found) == 0 {
			return
		}
		_, _, _ = translateMessage.Call(uintptr(unsafe.Pointer(&message)))
		_, _, _ = dispatchMessage.Call(uintptr(unsafe.Pointer(&message)))
	}
}
