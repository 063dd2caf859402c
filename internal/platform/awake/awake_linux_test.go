package awake

import (
	"context"
	"testing"

	. "tutti/internal/testkit"
	"tutti/internal/testkit/desktop"
)

func TestThePortalHoldsBothUntilItIsLetGo(t *testing.T) {
	Home(t)
	d := desktop.Start(t)
	d.AddInhibitPortal()
	d.AddScreenSaver() // It must not be asked as well.
	ctx, end := context.WithCancel(t.Context())
	k := Keep(ctx, "a test", func(err error) { t.Error(err) })
	for _, letGo := range []func(){func() { k.Set(false) }, end} {
		k.Set(true)
		Eventually(t, "both are held", func() bool { return d.Holds() == "screen sleep" })
		if n := testing.AllocsPerRun(1000, func() { k.Set(true) }); n != 0 {
			t.Errorf("%g allocations", n)
		}
		letGo()
		Eventually(t, "nothing is held", func() bool { return d.Holds() == "" })
	}
}

func TestWithoutAPortalTheScreenSaverAndLogindServe(t *testing.T) {
	Home(t)
	d := desktop.Start(t)
	d.AddScreenSaver()
	sent := d.AddLogind()
	release, err := hold("a test")
	OK(t, err)
	sent()
	if d.Holds() != "screen sleep" {
		t.Errorf("it holds %q", d.Holds())
	}
	release()
	Eventually(t, "nothing is held", func() bool { return d.Holds() == "" })
}

func TestADesktopWithNoSuchServiceIsReported(t *testing.T) {
	Home(t)
	desktop.Start(t)
	refusals := make(chan error, 1)
	Keep(t.Context(), "a test", func(err error) { refusals <- err }).Set(true)
	Refused(t, <-refusals, "portal", "logind")
}
