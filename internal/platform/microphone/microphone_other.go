//go:build !windows && !(darwin && cgo)

package microphone

func remedy() string { return "" }
