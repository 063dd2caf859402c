package awake

import (
	"errors"

	"github.com/godbus/dbus/v5"
	"golang.org/x/sys/unix"

	"tutti/internal/platform/bus"
	"tutti/internal/platform/identity"
)

// hold asks the portal, which covers both sleep and the screen. Without one it asks the screen saver
// and logind, each for its part. All three let go by themselves if the process dies.
func hold(reason string) (release func(), err error) {
	release, err = holdByPortal(reason)
	if err == nil {
		return release, nil
	}
	var releases []func()
	for _, holdPart := range []func(string) (func(), error){holdScreenSaver, holdByLogind} {
		if releasePart, err := holdPart(reason); err == nil {
			releases = append(releases, releasePart)
		}
	}
	if len(releases) == 0 {
		return nil, errors.New("neither the desktop portal, the screen saver nor logind takes the request")
	}
	return func() {
		for _, releasePart := range releases {
			releasePart()
		}
	}, nil
}

func holdByPortal(reason string) (release func(), err error) {
	conn, err := bus.Session()
	if err != nil {
		return nil, err
	}
	const suspend, idle = 4, 8
	const noWindow = ""
	options := map[string]dbus.Variant{"reason": dbus.MakeVariant(reason)}
	portal := conn.Object(bus.PortalName, bus.PortalPath)
	var request dbus.ObjectPath
	err = bus.Call(portal, "org.freedesktop.portal.Inhibit.Inhibit", noWindow, uint32(suspend|idle), options).Store(&request)
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return func() {
		bus.Call(conn.Object(bus.PortalName, request), "org.freedesktop.portal.Request.Close")
		_ = conn.Close()
	}, nil
}

func holdScreenSaver(reason string) (release func(), err error) {
	conn, err := bus.Session()
	if err != nil {
		return nil, err
	}
	const name = "org.freedesktop.ScreenSaver"
	saver := conn.Object(name, "/org/freedesktop/ScreenSaver")
	var cookie uint32
	err = bus.Call(saver, name+".Inhibit", identity.Name, reason).Store(&cookie)
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return func() {
		bus.Call(saver, name+".UnInhibit", cookie)
		_ = conn.Close()
	}, nil
}

// holdByLogind lasts as long as the descriptor that logind hands over stays open.
func holdByLogind(reason string) (release func(), err error) {
	conn, err := bus.System()
	if err != nil {
		return nil, err
	}
	defer func() { _ = conn.Close() }()
	logind := conn.Object("org.freedesktop.login1", "/org/freedesktop/login1")
	// A user who is not at the machine's own seat may only block the sleep that idleness brings.
	for _, what := range []string{"sleep:idle", "idle"} {
		var lock dbus.UnixFD
		err = bus.Call(logind, "org.freedesktop.login1.Manager.Inhibit", what, identity.Name, reason, "block").Store(&lock)
		if err == nil {
			unix.CloseOnExec(int(lock)) // Or a plugin's process would keep it open.
			return func() { _ = unix.Close(int(lock)) }, nil
		}
	}
	return nil, err
}
