package native

import (
	"errors"
	"runtime"
	"syscall"
	"testing"
)

func TestALentThreadServesPluginsUntilTheWorkEnds(t *testing.T) {
	ended := errors.New("the work has ended")
	done := make(chan struct{})
	go func() {
		defer close(done)
		runtime.LockOSThread()
		lender, served := syscall.Gettid(), 0
		err := Lend(func() error {
			Lent().Join().Run(func() { served = syscall.Gettid() })
			return ended
		})
		if !errors.Is(err, ended) || served != lender || Lent() != nil {
			t.Errorf("thread %d served in place of %d: %v", served, lender, err)
		}
	}()
	<-done
}
