//go:build !linux

package malgo

// keepChannelMaps is for PulseAudio, which Tutti uses only on Linux.
func keepChannelMaps(*threadContext) bool { return false }
