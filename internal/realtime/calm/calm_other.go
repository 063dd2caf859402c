//go:build !linux || !cgo

package calm

func slowMonitor() {}
