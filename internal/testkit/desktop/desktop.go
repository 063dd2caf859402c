//go:build linux

// Package desktop gives a test a message bus of its own, with stand-ins for the services of a
// Linux desktop that grant priority and hold off sleep.
package desktop

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/godbus/dbus/v5"

	"tutti/internal/testkit"
)

const (
	portalName = "org.freedesktop.portal.Desktop"
	portalPath = "/org/freedesktop/portal/desktop"
)

// Desktop is one bus, which serves as both the user's and the machine's. It has no service until
// the test adds one.
type Desktop struct {
	t    testing.TB
	conn *dbus.Conn

	mu    sync.Mutex
	holds []string
}

// Start starts the bus, after [testkit.Home].
func Start(t testing.TB) *Desktop {
	t.Helper()
	run := os.Getenv("XDG_RUNTIME_DIR")
	address := "unix:path=" + filepath.Join(run, "desktop-bus")
	config := testkit.File(t, run, "desktop-bus.conf", `<busconfig><listen>`+address+`</listen>
		<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`)
	daemon := testkit.Start(t, "dbus-daemon", "--nofork", "--print-address", "--config-file", config)
	testkit.Eventually(t, "the bus listens", func() bool { return strings.Contains(daemon.Said(), address) })
	t.Setenv("DBUS_SESSION_BUS_ADDRESS", address)
	t.Setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
	conn, err := dbus.Connect(address)
	testkit.OK(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return &Desktop{t: t, conn: conn}
}

type methods = map[string]any

func (d *Desktop) serve(name string, path dbus.ObjectPath, face string, table methods) {
	d.t.Helper()
	testkit.OK(d.t, d.conn.ExportMethodTable(table, path, face))
	_, err := d.conn.RequestName(name, dbus.NameFlagDoNotQueue)
	testkit.OK(d.t, err)
}

// Holds names what is being held off just now, in alphabetical order: "screen", "sleep", both or neither.
func (d *Desktop) Holds() string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return strings.Join(slices.Sorted(slices.Values(d.holds)), " ")
}

func (d *Desktop) hold(what string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.holds = append(d.holds, what)
}

func (d *Desktop) letGo(what string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if i := slices.Index(d.holds, what); i >= 0 {
		d.holds = slices.Delete(d.holds, i, i+1)
	}
}

// AddInhibitPortal serves the portal's Inhibit.
func (d *Desktop) AddInhibitPortal() {
	const request = portalPath + "/request/1"
	d.serve(portalName, request, "org.freedesktop.portal.Request", methods{"Close": func() *dbus.Error {
		d.letGo("screen")
		d.letGo("sleep")
		return nil
	}})
	inhibit := func(_ string, flags uint32, _ map[string]dbus.Variant) (dbus.ObjectPath, *dbus.Error) {
		for flag, what := range map[uint32]string{4: "sleep", 8: "screen"} {
			if flags&flag != 0 {
				d.hold(what)
			}
		}
		return request, nil
	}
	d.serve(portalName, portalPath, "org.freedesktop.portal.Inhibit", methods{"Inhibit": inhibit})
}

// AddScreenSaver serves the screen saver's Inhibit.
func (d *Desktop) AddScreenSaver() {
	const name, cookie = "org.freedesktop.ScreenSaver", 77
	d.serve(name, "/org/freedesktop/ScreenSaver", name, methods{
		"Inhibit": func(_, _ string) (uint32, *dbus.Error) {
			d.hold("screen")
			return cookie, nil
		},
		"UnInhibit": func(given uint32) *dbus.Error {
			if given == cookie {
				d.letGo("screen")
			}
			return nil
		},
	})
}

// AddLogind serves logind's Inhibit, once. The caller has to call sent when the hold has been
// asked for and answered: from then on it lasts as long as the descriptor that was handed out.
func (d *Desktop) AddLogind() (sent func()) {
	watched, handed, err := os.Pipe()
	testkit.OK(d.t, err)
	descriptor := dbus.UnixFD(handed.Fd())
	inhibit := func(what, _, _, mode string) (dbus.UnixFD, *dbus.Error) {
		if strings.Contains(what, "sleep") && mode == "block" {
			d.hold("sleep")
		}
		return descriptor, nil
	}
	d.serve("org.freedesktop.login1", "/org/freedesktop/login1", "org.freedesktop.login1.Manager", methods{"Inhibit": inhibit})
	go func() {
		_, _ = watched.Read(make([]byte, 1)) // It ends when no writer is left.
		_ = watched.Close()
		d.letGo("sleep")
	}()
	return func() { _ = handed.Close() }
}
