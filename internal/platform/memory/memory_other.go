//go:build !linux

package memory

// Windows and macOS let their swap files grow, and set a desktop program no limit.
func systemLeft() int64 { return unlimited }
