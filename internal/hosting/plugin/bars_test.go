package plugin

import (
	"fmt"
	"io"
	"path/filepath"
	"testing"

	"tutti/internal/dsp"
	"tutti/internal/hosting/plugin/native"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

func TestAPluginIsToldWhereTheBarOfANewMetreBegan(t *testing.T) {
	for _, format := range []native.Format{"clap", "vst3"} {
		path := filepath.Join(t.TempDir(), fmt.Sprint("bars.", format))
		source := fmt.Sprintf("../../../testdata/plugins/%s.c", format)
		Run(t, "gcc", "-shared", "-fPIC", "-I", string(format), "-DNAME=8", "-DSHOWN=bar_start", source, "-lm", "-o", path)
		bundle := native.Bundle{Format: format, Path: path, Binary: path}
		found, err := List(bundle)
		OK(t, err)
		d, err := Describe(bundle, found[0].ID, nil)
		OK(t, err)
		kind := Bind(*d.Type, bundle, found[0].ID)
		n := kind.New()
		OK(t, prepare(n, kind, nil))

		// Two bars of four, one of three, and a beat and a half.
		s := nodes.Sync{Rate: 48000, Tempo: 120, Metre: nodes.Metre{Count: 3, Unit: 4}, Playing: true, Beat: 12.5, Origin: nodes.BarLine{Beat: 8, Bar: 2}}
		b := nodes.Block{Audio: dsp.NewStereo(64), Values: kind.Defaults(), Sync: s, Now: s}
		n.Process(&b)
		if got := b.Audio[1][63]; got != 11 {
			t.Errorf("%s: the bar began on beat %g, want 11", format, got)
		}
		OK(t, n.(io.Closer).Close())
	}
}
