package plugin

import (
	"testing"

	. "tutti/internal/testkit"
)

func TestOurDeclarationsHaveTheLayoutOfOthers(t *testing.T) {
	const dpf = "/usr/share/dpf/distrho/src"
	NeedFiles(t, dpf, "/usr/include/lv2/ui/ui.h")
	Run(t, "g++", "-fsyntax-only", "-I", dpf, "testdata/abi.cpp")
}
