// Package memory tells whether the process can afford to grow. Go ends a program whose allocation
// fails, and the system kills one that outgrows its share, so whoever needs much asks first.
package memory

import (
	"fmt"
	"runtime/metrics"
	"sync"
	"time"
)

const (
	// spare is kept for all that does not ask, such as a save.
	spare = 128 << 20
	// The system is asked again after so much growth, or so much time.
	askAfterBytes = 16 << 20
	askAfter      = time.Second
)

var last struct {
	sync.Mutex
	at   time.Time
	left int64
	// used is what Go held at that time.
	used int64
}

// Check returns an error unless there is room for so many more bytes. It touches no disk. Where
// the system tells nothing, there always is room.
func Check(more int64) error {
	last.Lock()
	defer last.Unlock()
	used, idle := heldByGo()
	if used-last.used > askAfterBytes || time.Since(last.at) > askAfter {
		last.at = time.Now()
		last.left = systemLeft() + idle
		last.used = used
	}
	if left := last.left - (used - last.used); left-more < spare {
		return fmt.Errorf("there is not enough memory (%d MB are in use, and %d MB are left)", used>>20, max(0, left)>>20)
	}
	return nil
}

// heldByGo returns the bytes in use, and those that Go can use again without asking the system.
func heldByGo() (used, idle int64) {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle = int64(samples[1].Value.Uint64())
	return int64(samples[0].Value.Uint64()-samples[2].Value.Uint64()) - idle, idle
}

const unlimited = 1 << 60
