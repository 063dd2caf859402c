package memory

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// systemLeft returns the least that the machine, the process's limits and its control group allow.
func systemLeft() int64 {
	machine, own := sizesIn("/proc/meminfo"), sizesIn("/proc/self/status")
	left := groupLimit("/") - own["RssAnon"]
	if available, known := machine["MemAvailable"]; known {
		left = min(left, available+machine["SwapFree"])
	}
	for resource, size := range map[int]string{unix.RLIMIT_AS: "VmSize", unix.RLIMIT_DATA: "VmData"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur < unlimited {
			left = min(left, int64(limit.Cur)-own[size])
		}
	}
	return left
}

// sizesIn reads lines such as "VmSize: 1024 kB", and returns bytes.
func sizesIn(path string) map[string]int64 {
	text, _ := os.ReadFile(path) // What is not told sets no limit.
	sizes := map[string]int64{}
	for line := range strings.Lines(string(text)) {
		if words := strings.Fields(line); len(words) == 3 && words[2] == "kB" {
			kilobytes, _ := strconv.ParseInt(words[1], 10, 64)
			sizes[strings.TrimSuffix(words[0], ":")] = kilobytes << 10
		}
	}
	return sizes
}

// groupLimit returns the lowest limit of the process's control group and of those above it, in
// either version of that interface. Tests give it another root.
func groupLimit(root string) int64 {
	text, _ := os.ReadFile(filepath.Join(root, "proc/self/cgroup")) // What is not told sets no limit.
	limit := int64(unlimited)
	for line := range strings.Lines(string(text)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(rest, ":")
		name, known := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller]
		for group = filepath.Join("/", group); known; group = filepath.Dir(group) {
			figure, _ := os.ReadFile(filepath.Join(root, "sys/fs/cgroup", controller, group, name))
			if bytes, err := strconv.ParseInt(strings.TrimSpace(string(figure)), 10, 64); err == nil {
				limit = min(limit, bytes)
			}
			known = group != "/"
		}
	}
	return limit
}
