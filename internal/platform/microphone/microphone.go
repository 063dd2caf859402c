// Package microphone asks whether the system's privacy settings let Tutti hear its inputs. Where they
// do not, macOS delivers silence and Windows opens no input, and neither says why.
package microphone

// Remedy returns what the user has to do to allow it, or "" if nothing is refused.
func Remedy() string { return remedy() }
