//go:build !linux || !cgo

package runtimetuning

func slowMonitor() {}
