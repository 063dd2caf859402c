package wire

import (
	"crypto/rand"
	"errors"
	"fmt"
	"unsafe"

	"golang.org/x/sys/windows"

	"tutti/internal/platform/realtime"
)

func create(s Shape) (*Memory, Handle, error) {
	h := Handle{Name: `Local\tutti-` + rand.Text()}
	m, err := Attach(h, s)
	return m, h, err
}

// Attach maps a host's memory, for a node. To create what has a name already is
// to open it, and it goes with its last handle.
func Attach(h Handle, s Shape) (*Memory, error) {
	name, err := windows.UTF16PtrFromString(h.Name)
	if err != nil {
		return nil, err
	}
	mapping, err := windows.CreateFileMapping(windows.InvalidHandle, nil, windows.PAGE_READWRITE, 0, uint32(s.size()), name)
	if mapping == 0 {
		return nil, fmt.Errorf("cannot make shared memory: %w", err)
	}
	base, err := windows.MapViewOfFile(mapping, windows.FILE_MAP_WRITE, 0, 0, uintptr(s.size()))
	asked, askedErr := realtime.NewEvent(h.Name + "-request")
	answered, answeredErr := realtime.NewEvent(h.Name + "-done")
	release := func() {
		asked.Close()
		answered.Close()
		_ = windows.UnmapViewOfFile(base)
		_ = windows.CloseHandle(mapping)
	}
	err = errors.Join(err, askedErr, answeredErr)
	if err != nil {
		release()
		return nil, fmt.Errorf("cannot map shared memory: %w", err)
	}
	m := view(*(*unsafe.Pointer)(unsafe.Pointer(&base)), s)
	m.Asked = asked
	m.Answered = answered
	m.close = release
	return m, nil
}
