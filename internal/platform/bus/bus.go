// Package bus reaches the D-Bus services of a Linux desktop. It never starts a bus, and gives
// up on one that does not answer.
package bus

import (
	"context"
	"time"

	"github.com/godbus/dbus/v5"
)

// answerLimit leaves time for a service that the bus has to start first.
const answerLimit = 5 * time.Second

// The desktop portal, which serves programs inside a sandbox too.
const (
	PortalName = "org.freedesktop.portal.Desktop"
	PortalPath = "/org/freedesktop/portal/desktop"
)

// Session opens a connection of the caller's own to the user's bus.
func Session() (*dbus.Conn, error) { return greet(dbus.SessionBusPrivateNoAutoStartup()) }

// System opens a connection of the caller's own to the machine's bus.
func System() (*dbus.Conn, error) { return greet(dbus.SystemBusPrivate()) }

func greet(conn *dbus.Conn, err error) (*dbus.Conn, error) {
	if err != nil {
		return nil, err
	}
	timeout := time.AfterFunc(answerLimit, func() { _ = conn.Close() })
	defer timeout.Stop()
	err = conn.Auth(nil)
	if err == nil {
		err = conn.Hello()
	}
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return conn, nil
}

// Call calls a method, and waits a few seconds at most for its answer.
func Call(object dbus.BusObject, method string, args ...any) *dbus.Call {
	ctx, cancel := context.WithTimeout(context.Background(), answerLimit)
	defer cancel()
	return object.CallWithContext(ctx, method, 0, args...)
}
