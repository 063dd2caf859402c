package memory

import (
	"testing"

	. "tutti/internal/testkit"
)

func TestTheLowestGroupAboveTheProcessSetsItsLimit(t *testing.T) {
	root := t.TempDir()
	File(t, root, "proc/self/cgroup", "0::/user/app\n")
	File(t, root, "sys/fs/cgroup/user/app/memory.max", "max\n")
	File(t, root, "sys/fs/cgroup/user/memory.max", "2000\n")
	if limit := groupLimit(root); limit != 2000 {
		t.Errorf("version 2 gives %d", limit)
	}
	File(t, root, "proc/self/cgroup", "5:cpu:/user\n4:memory:/box\n")
	File(t, root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "3000\n")
	if limit := groupLimit(root); limit != 3000 {
		t.Errorf("version 1 gives %d", limit)
	}
}

func TestALittleFitsAndAPetabyteDoesNot(t *testing.T) {
	OK(t, Check(1<<20))
	Refused(t, Check(1<<50), "not enough memory")
}
