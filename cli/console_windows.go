package cli

import (
	"os"

	"golang.org/x/sys/windows"
)

// joinConsole writes to the console that the program was started from, if any. The
// packaged one has none of its own, so that a double click opens only the window.
// With nowhere to write, an error gets a message box.
func joinConsole() (reportError func(error)) {
	usable := func(f *os.File) bool {
		kind, _ := windows.GetFileType(windows.Handle(f.Fd()))
		return kind != windows.FILE_TYPE_UNKNOWN
	}
	if usable(os.Stdout) && usable(os.Stderr) {
		return printError
	}
	const parent = uintptr(^uint32(0))
	_, _, _ = windows.NewLazySystemDLL("kernel32.dll").NewProc("AttachConsole").Call(parent)
	if console, err := os.OpenFile("CONOUT$", os.O_RDWR, 0); err == nil {
		for _, stream := range []**os.File{&os.Stdout, &os.Stderr} {
			if !usable(*stream) {
				*stream = console
			}
		}
	}
	if usable(os.Stderr) {
		return printError
	}
	return func(err error) {
		text, _ := windows.UTF16PtrFromString(err.Error())
		_, _ = windows.MessageBox(0, text, windows.StringToUTF16Ptr("Tutti"), windows.MB_ICONERROR)
	}
}
