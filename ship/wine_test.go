package ship

import (
	"debug/pe"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

const mingw = "x86_64-w64-mingw32-gcc-posix"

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

	tutti := underWine(t, home)
	tutti.renders(t, home, true)
	tutti.plays(t)
	tutti.opens(t)
}

func TestSoundUnderWine(t *testing.T) {
	zip, home := packaged(t, "*windows*.zip")
	Run(t, "unzip", "-j", zip, "*/tutti.exe", "-d", home)
	StartPulse(t, 48000)
	tutti := underWine(t, home)
	// Wine has a desktop only while a window is open, and can take 10 s to bring one up for a
	// plugin or a driver. That is as long as a scan may last.
	Start(t, "wine", "notepad")
	Eventually(t, "Wine has a desktop", func() bool { return exec.Command("xdotool", "search", "--name", "Notepad").Run() == nil })
	t.Run("clock", hasAFineClock)
	t.Run("WASAPI", tutti.playsOnWASAPI)
	t.Run("ASIO", tutti.playsOnASIO)
	t.Run("CLAP and MMCSS", tutti.hostsAnIsolatedPlugin)
	t.Run("microphone", tutti.explainsARefusedMicrophone)
}

// underWine makes a prefix for the tutti.exe that lies in a home.
func underWine(t *testing.T, home string) installed {
	StartDisplay(t)
	t.Setenv("WINEPREFIX", home+"/wine")
	t.Setenv("WINEDEBUG", "-all")
	t.Setenv("WINEDLLOVERRIDES", "mscoree,mshtml=")
	t.Cleanup(func() { _ = exec.Command("wineserver", "--kill").Run() }) // That of this prefix.
	// A server that came and went would leave its services holding some later command's output open.
	OK(t, os.Mkdir(home+"/wine", 0o700))
	OK(t, exec.Command("wineserver", "--persistent").Run())
	OK(t, exec.Command("wineboot", "--init").Run())
	Run(t, mingw, "-shared", File(t, home, "shim.c", randomShim), "-o", home+"/wine/drive_c/windows/system32/bcryptprimitives.dll")
	return installed{"wine", home + "/tutti.exe"}
}
