package plugin

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"tutti/internal/hosting/plugin/native"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// probe builds one of the test plugins, and returns its type.
func probe(t *testing.T, format native.Format, name int) *nodes.Type {
	t.Helper()
	path := filepath.Join(t.TempDir(), fmt.Sprint(name, ".", format))
	source := fmt.Sprintf("../../../testdata/plugins/%s.c", format)
	Run(t, "gcc", "-shared", "-fPIC", "-I", string(format), fmt.Sprint("-DNAME=", name), source, "-lm", "-o", path)
	b := native.Bundle{Format: format, Path: path, Binary: path}
	found, err := List(b)
	OK(t, err)
	d, err := Describe(b, found[0].ID, nil)
	OK(t, err)
	return Bind(*d.Type, b, found[0].ID)
}

type noRemote struct{}

func (noRemote) Send(nodes.Event) {}

func prepare(n nodes.Node, kind *nodes.Type, state []byte) error {
	return n.Prepare(nodes.Setup{Rate: 48000, MaxBlock: 64, Values: kind.Defaults(), Remote: noRemote{}, State: state})
}

// holdUp runs a call until a probe is waiting in it at a gate, where it stays for the
// rest of the test.
func holdUp(t *testing.T, gate string, call func()) {
	t.Helper()
	held := File(t, os.Getenv("PROBE_GATES"), gate, "") + ".held"
	go call()
	Eventually(t, "the probe waits at "+gate, func() bool {
		_, err := os.Stat(held)
		return err == nil
	})
}

// livesAWholeLife loads a plugin with a state, saves it and closes it.
func livesAWholeLife(t *testing.T, kind *nodes.Type, state []byte) {
	t.Helper()
	var saved bytes.Buffer
	var err error
	var done atomic.Bool
	go func() {
		defer done.Store(true)
		n := kind.New()
		err = prepare(n, kind, state)
		if err == nil {
			_, _ = n.(nodes.Keeper).State().WriteTo(&saved)
			err = n.(io.Closer).Close()
		}
	}()
	Eventually(t, kind.Name+" has loaded, saved and closed", done.Load)
	OK(t, err)
	if !bytes.Equal(saved.Bytes(), state) {
		t.Errorf("%s saved %v, want %v", kind.Name, saved.Bytes(), state)
	}
}

func TestAPluginThatNeverReturnsStopsNoOther(t *testing.T) {
	t.Setenv("PROBE_GATES", t.TempDir())
	clapState, vst3State := []byte{7, 0, 0, 0}, []byte{4, 0, 0, 0, 7, 0, 0, 0}
	clapHung, vst3Hung := probe(t, native.CLAP, 1), probe(t, native.VST3, 2)
	clapOther, vst3Other := probe(t, native.CLAP, 3), probe(t, native.VST3, 4)

	saving := clapHung.New()
	OK(t, prepare(saving, clapHung, nil))
	holdUp(t, "save1", func() { saving.(nodes.Keeper).State() })
	holdUp(t, "create2", func() { _ = prepare(vst3Hung.New(), vst3Hung, nil) })

	if revision, warning := saving.(nodes.Keeper).Revision(), saving.(nodes.Warner).Warning(); revision != 0 || warning != "" {
		t.Errorf("revision %d, warning %q", revision, warning)
	}
	livesAWholeLife(t, clapOther, clapState)
	livesAWholeLife(t, vst3Other, vst3State)
	// These share a library with the stuck ones, and so wait for a stand-in thread.
	livesAWholeLife(t, clapHung, clapState)
	livesAWholeLife(t, vst3Hung, vst3State)
}

func TestOnlyBundlesWithALibraryInCommonShareAThread(t *testing.T) {
	dir := t.TempDir()
	source := File(t, dir, "empty.c", "int nothing;")
	build := func(name string, flags ...string) native.Bundle {
		path := filepath.Join(dir, name)
		Run(t, "gcc", append([]string{"-shared", source, "-o", path, "-Wl,--no-as-needed", "-L", dir}, flags...)...)
		return native.Bundle{Path: path, Binary: path}
	}
	build("libQt5Core.so")
	plain, other := build("plain"), build("other")
	withQt := build("qt", "-lQt5Core")
	OK(t, os.Mkdir(filepath.Join(dir, "synth.lv2"), 0o777))
	build("synth.lv2/synth.so", "-lQt5Core")
	OK(t, os.Symlink(plain.Binary, filepath.Join(dir, "alias")))

	if threadFor(plain) == threadFor(other) || threadFor(plain) == threadFor(withQt) {
		t.Error("unrelated libraries share a thread")
	}
	if threadFor(plain) != threadFor(native.Bundle{Binary: filepath.Join(dir, "alias")}) {
		t.Error("one library has two threads")
	}
	if threadFor(withQt) != threadFor(native.Bundle{Path: filepath.Join(dir, "synth.lv2")}) {
		t.Error("Qt has two threads")
	}
}

func TestAClosedPluginStillHasItsLastState(t *testing.T) {
	kind := probe(t, native.CLAP, 1)
	n := kind.New()
	OK(t, prepare(n, kind, nil))
	before := n.(nodes.Keeper).State()
	OK(t, n.(io.Closer).Close())
	if after := n.(nodes.Keeper).State(); before == nil || after != before {
		t.Errorf("the state was %v, and is %v", before, after)
	}
	Refused(t, n.(nodes.Presenter).Present(), "closed")
}
