package ship

import (
	"debug/pe"
	"os/exec"
	"slices"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

// Go needs this function, which Wine 8 lacks.
const randomShim = `#include <windows.h>
BOOLEAN NTAPI SystemFunction036(void *, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *data, SIZE_T size) { return SystemFunction036(data, size); }
`

func TestTheWindowsZipUnderWine(t *testing.T) {
	zip, home := packaged(t, "*windows*.zip")
	Run(t, "unzip", "-j", zip, "*/tutti.exe", "-d", home)
	exe, err := pe.Open(home + "/tutti.exe")
	OK(t, err)
	defer func() { _ = exe.Close() }()
	if header, ok := exe.OptionalHeader.(*pe.OptionalHeader64); !ok || header.Subsystem != pe.IMAGE_SUBSYSTEM_WINDOWS_GUI {
		t.Error("it would open a console")
	}
	if resources := Run(t, "x86_64-w64-mingw32-windres", "-J", "coff", "-O", "rc", home+"/tutti.exe"); !strings.Contains(resources, "GLFW_ICON") {
		t.Error("it has no icon")
	}
	symbols, err := exe.ImportedSymbols()
	OK(t, err)
	system := strings.Fields("advapi32 gdi32 kernel32 msvcrt ole32 opengl32 shell32 user32 winmm")
	for _, symbol := range symbols {
		if _, dll, _ := strings.Cut(strings.ToLower(symbol), ":"); !slices.Contains(system, strings.TrimSuffix(dll, ".dll")) {
			t.Fatalf("it needs %s", symbol)
		}
	}

	StartDisplay(t)
	t.Setenv("WINEPREFIX", home+"/wine")
	t.Setenv("WINEDEBUG", "-all")
	t.Setenv("WINEDLLOVERRIDES", "mscoree,mshtml=")
	t.Cleanup(func() { _ = exec.Command("wineserver", "--kill").Run() }) // That of this prefix.
	OK(t, exec.Command("wineboot", "--init").Run())
	Run(t, "x86_64-w64-mingw32-gcc-posix", "-shared", File(t, home, "shim.c", randomShim), "-o", home+"/wine/drive_c/windows/system32/bcryptprimitives.dll")
	tutti := installed{"wine", home + "/tutti.exe"}
	tutti.renders(t, home, true)
	tutti.plays(t)
	tutti.opens(t)
}
