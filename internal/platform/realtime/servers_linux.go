package realtime

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

const (
	// usualPriority serves where no real-time server is in sight. It is under the 20 that a
	// desktop grants its server, and under the kernel's interrupt threads.
	usualPriority Priority = 19
	// lowestPriority leaves room for the nodes' processes, which run one step lower.
	lowestPriority Priority = 2
)

// priorityFor returns one step under the device's servers. Theirs differ widely: PipeWire
// takes 88 where it may, and PulseAudio 5.
func priorityFor(d Device) Priority {
	var found []Priority
	names, _ := filepath.Glob("/proc/[0-9]*/comm")
	for _, path := range names {
		name, _ := os.ReadFile(path) // A process that has just ended has none.
		if !slices.Contains(d.Servers, strings.TrimSpace(string(name))) {
			continue
		}
		if p := highestPriority(filepath.Dir(path)); p != 0 {
			found = append(found, p)
		}
	}
	if len(found) == 0 {
		return usualPriority
	}
	return max(slices.Min(found)-1, lowestPriority)
}

// highestPriority takes a process's folder under /proc.
func highestPriority(process string) (highest Priority) {
	threads, _ := os.ReadDir(filepath.Join(process, "task"))
	for _, entry := range threads {
		if thread, err := strconv.Atoi(entry.Name()); err == nil {
			highest = max(highest, priorityOf(threadID(thread)))
		}
	}
	return highest
}
