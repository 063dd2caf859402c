// Package rtkit asks a Linux desktop for real-time priority, on behalf of a user who may not
// take it. RealtimeKit grants it, directly or through the desktop portal.
package rtkit

import (
	"errors"
	"os"
	"time"

	"github.com/godbus/dbus/v5"

	"tutti/internal/platform/bus"
)

// Service is a connection to whichever of the two is there.
type Service struct {
	// MostPriority is the highest priority that it grants.
	MostPriority int32
	// MostTime is the longest that a real-time thread may run without a pause. The
	// process's hard RLIMIT_RTTIME must be no higher, or every request is refused.
	MostTime time.Duration

	conn   *dbus.Conn
	object dbus.BusObject
	face   string
}

type address struct {
	connect    func() (*dbus.Conn, error)
	name, face string
	path       dbus.ObjectPath
}

var (
	direct = address{bus.System, "org.freedesktop.RealtimeKit1", "org.freedesktop.RealtimeKit1", "/org/freedesktop/RealtimeKit1"}
	portal = address{bus.Session, bus.PortalName, "org.freedesktop.portal.Realtime", bus.PortalPath}
)

// Open connects to RealtimeKit, or else to the portal.
func Open() (*Service, error) {
	order := []address{direct, portal}
	if _, err := os.Stat("/.flatpak-info"); err == nil {
		// Only the portal can translate the thread numbers of a sandbox.
		order = []address{portal}
	}
	var failures error
	for _, a := range order {
		s, err := a.open()
		if err == nil {
			return s, nil
		}
		failures = errors.Join(failures, err)
	}
	return nil, failures
}

func (a address) open() (*Service, error) {
	conn, err := a.connect()
	if err != nil {
		return nil, err
	}
	s := &Service{conn: conn, object: conn.Object(a.name, a.path), face: a.face}
	const get = "org.freedesktop.DBus.Properties.Get"
	var microseconds int64
	err = bus.Call(s.object, get, a.face, "MaxRealtimePriority").Store(&s.MostPriority)
	if err == nil {
		err = bus.Call(s.object, get, a.face, "RTTimeUSecMax").Store(&microseconds)
	}
	if err == nil && (s.MostPriority < 1 || microseconds < 1) {
		err = errors.New(a.name + " grants no real-time priority")
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	s.MostTime = time.Duration(microseconds) * time.Microsecond
	return s, nil
}

// Promote gives a thread of this process a priority.
func (s *Service) Promote(thread, priority int32) error {
	return bus.Call(s.object, s.face+".MakeThreadRealtimeWithPID", uint64(os.Getpid()), uint64(thread), uint32(priority)).Err
}

// Close ends the connection. Threads keep what they have been given.
func (s *Service) Close() { _ = s.conn.Close() }
