package stream

import "os"

// version tells one content of a file from another.
type version struct {
	size     int64
	modified int64  // in nanoseconds
	inode    uint64 // 0 where it is not known
}

// overwrites reports whether those who have an earlier version open now read this one. They
// do not if it is a new file that has taken the old one's name.
func (v version) overwrites(earlier version) bool { return v != earlier && v.inode == earlier.inode }

func statVersion(path string) (v version, there bool) {
	info, err := os.Stat(path)
	if err != nil {
		return v, false
	}
	return version{size: info.Size(), modified: info.ModTime().UnixNano()}, true
}
