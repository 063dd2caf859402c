//go:build !linux

package linktest

import (
	"syscall"
	"testing"
)

const onlyLinux = "cannot create a network namespace: only Linux has them"

// Isolate skips the test, since it could not be kept off the real network.
func Isolate(t *testing.T) bool {
	t.Helper()
	t.Skip(onlyLinux)
	return false
}

func needIsolation(t testing.TB) {
	t.Helper()
	t.Skip(onlyLinux)
}

func ownNamespace() *syscall.SysProcAttr { return nil }
