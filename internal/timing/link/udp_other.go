//go:build !linux

package link

// hearOnlyJoined has nothing to set: that is how these systems work.
func hearOnlyJoined(handle) error { return nil }

// watch has no news of the interfaces here, so every scan lists them.
type watch struct{}

func newWatch() watch { return watch{} }

func (watch) changed() bool { return true }

func (watch) close() {}
