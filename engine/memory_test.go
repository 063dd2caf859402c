package engine

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func heapInUse() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// meshOf has 48 sources, each with a route to some of 64 buses.
func meshOf(routes int, route func(bus int) string, key string) string {
	var channels, list []string
	for bus := range 64 {
		channels = append(channels, fmt.Sprintf("{'name':'Bus %d'}", bus))
		if bus < routes {
			list = append(list, route(bus))
		}
	}
	for i := range 48 {
		channels = append(channels, fmt.Sprintf("{'name':'%d','gain_db':-70,'nodes':[<sine>],'%s':[%s]}", i, key, strings.Join(list, ",")))
	}
	return strings.Join(channels, ",")
}

func TestASendCostsLittleDelayedOrNotAndEditsDoNotClick(t *testing.T) {
	send := func(bus int) string { return fmt.Sprintf("{'to':'Bus %d'}", bus) }
	start := heapInUse()
	bare := newRig(t, meshOf(0, send, "sends"), rigOptions{})
	without := heapInUse()
	r := newRig(t, meshOf(64, send, "sends"), rigOptions{})
	wantLittle := func(what string) {
		if each := (heapInUse() - without - (without - start)) / (48 * 64); each > 4000 {
			t.Errorf("%s takes %d bytes", what, each)
		}
	}
	wantLittle("a send")
	r.run(9600)
	r.do("add 0 latency", "set 0/2/frames 4800").run(9600)
	wantLittle("a delayed send")
	r.do("set 7/send3/gain_db -20", "remove 0/2").run(4800)
	wantSmooth(t, r.heard)

	without = heapInUse()
	r = newRig(t, meshOf(64, func(bus int) string { return fmt.Sprintf("'Bus %d'", bus) }, "midi_to"), rigOptions{})
	if each := (heapInUse() - without) / (48 * 64); each > 32000 {
		t.Errorf("a MIDI route takes %d bytes", each)
	}
	runtime.KeepAlive(bare)
	runtime.KeepAlive(r)
}
