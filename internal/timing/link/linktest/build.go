package linktest

import (
	"crypto/sha256"
	_ "embed" // for the peer's source
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/gofrs/flock"

	"tutti/internal/testkit"
)

const (
	header        = "/usr/include/ableton/Link.hpp"
	cacheVariable = "TUTTI_LINKTEST_CACHE"
)

//go:embed testdata/peer.cpp
var source string

// cache is found before any test gives itself another home. It is empty if the
// user has none.
var cache = func() string {
	if dir := os.Getenv(cacheVariable); dir != "" {
		return dir
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "tutti-linktest")
}()

// build returns the peer's program. Compiling takes many seconds, so it is kept
// for as long as the source and the library stay the same.
func build(t testing.TB) string {
	t.Helper()
	testkit.Need(t, "g++")
	library, err := os.Stat(header)
	if err != nil {
		testkit.Unavailable(t, "ableton-link-dev is not installed: %v", err)
	}
	dir := cache
	if dir == "" || os.MkdirAll(dir, 0o700) != nil {
		dir = t.TempDir()
	}
	flags := []string{"-std=c++14", "-pthread", "-DLINK_PLATFORM_LINUX=1", "-w"}
	sum := sha256.Sum256(fmt.Append(nil, source, flags, library.Size(), library.ModTime().Unix()))
	program := filepath.Join(dir, fmt.Sprintf("peer-%x", sum[:8]))

	// Tests in other processes wait for one build, and do not each run their own.
	lock := flock.New(filepath.Join(dir, "lock"))
	testkit.OK(t, lock.Lock())
	defer func() { _ = lock.Close() }()
	if _, err := os.Stat(program); err != nil {
		testkit.Run(t, "g++", append(flags, testkit.File(t, t.TempDir(), "peer.cpp", source), "-o", program+".part")...)
		testkit.OK(t, os.Rename(program+".part", program))
	}
	return program
}
