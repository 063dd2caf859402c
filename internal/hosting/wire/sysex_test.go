package wire

import (
	"reflect"
	"testing"
	"unsafe"

	"tutti/nodes"
)

func TestALaneIsAsDocumentedAndItsCountsAreChecked(t *testing.T) {
	lane := new(SysExLane)
	if unsafe.Offsetof(lane.Entries) != 4 || unsafe.Offsetof(lane.Bytes) != 3076 || unsafe.Sizeof(*lane) != 35844 {
		t.Error("the layout has changed")
	}
	buffer := nodes.NewSysExBuffer()
	buffer.Add(nodes.SysEx{Frame: 3, Data: []byte{0xF0, 1, 0xF7}})
	buffer.Add(nodes.SysEx{Frame: 9, After: 2, Data: []byte{0xF0, 0xF7}})
	lane.Write(buffer)
	if got, ok := lane.Read(nil); !ok || !reflect.DeepEqual(got, buffer.Messages()) {
		t.Errorf("it reads back as %v", got)
	}
	for what, spoil := range map[string]func(){
		"count": func() { lane.Count = nodes.MostSysEx + 1 },
		"size":  func() { lane.Entries[1].Size = nodes.MostSysExBytes - 2 },
		"place": func() { lane.Entries[1].After = 1 << 31 },
	} {
		lane.Write(buffer)
		spoil()
		if _, ok := lane.Read(nil); ok {
			t.Errorf("an impossible %s is believed", what)
		}
	}
}
