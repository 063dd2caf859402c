//go:build unix

package wire

import (
	"fmt"
	"net"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"
	"unsafe"

	"tutti/internal/platform/realtime"
	"tutti/internal/platform/socket"
	. "tutti/internal/testkit"
)

// The layout is a promise to programs that Tutti does not compile.
func TestTheLayoutIsAsDocumented(t *testing.T) {
	doc, err := os.ReadFile("../../../docs/protocol.md")
	OK(t, err)
	for field := range reflect.TypeFor[Header]().Fields() {
		if row := fmt.Sprintf("\n| %d | `%s` |", field.Offset, field.Name); field.Name != "_" && !strings.Contains(string(doc), row) {
			t.Errorf("the protocol lacks %q", row)
		}
	}
	if unsafe.Sizeof(Header{}) != 25088 || unsafe.Sizeof(Sync{}) != 32 || unsafe.Sizeof(Param{}) != 24 {
		t.Error("a size has changed")
	}
}

func pair(t *testing.T) (host, node *Conn) {
	a, b, err := socket.Pair()
	OK(t, err)
	open := func(f *os.File) net.Conn {
		conn, err := net.FileConn(f)
		OK(t, err)
		OK(t, f.Close())
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}
	return HostEnd(open(a)), NodeEnd(open(b))
}

func TestMemoryTravelsWithPrepareAndCannotBeShortened(t *testing.T) {
	host, node := pair(t)
	shape := Shape{Params: 2, MaxBlock: 64}
	ours, handle, err := Create(shape)
	OK(t, err)
	defer ours.Close()
	defer handle.Close()
	OK(t, host.Send(Message{Op: Peers}))
	OK(t, host.Send(Message{Op: Prepare, Files: handle.Files, Data: []byte("a\nstate")}))
	first, _ := node.Receive()
	m, err := node.Receive()
	OK(t, err)
	theirs, err := Attach(Handle{Files: m.Files}, shape)
	OK(t, err)
	defer theirs.Close()
	ours.Send[1][63] = 0.5
	if theirs.Send[1][63] != 0.5 || !theirs.Intact() || string(m.Data) != "a\nstate" || first.Files != nil {
		t.Errorf("%+v", m)
	}
	if m.Files[0].Truncate(0) == nil {
		t.Error("a node can take the memory from under its host")
	}
}

func TestBadMessagesAreRefused(t *testing.T) {
	for text, want := range map[string]string{"{\"op\":\n": "malformed", `{"bytes":2000000000}` + "\n": "1 GB", `{"bytes":999999999}` + "\nshort": "EOF"} {
		host, node := pair(t)
		_, err := node.Write([]byte(text))
		OK(t, err)
		OK(t, node.Close())
		_, err = host.Receive()
		Refused(t, err, want)
	}
}

func TestTheSocketBellWakesAndTimesOut(t *testing.T) {
	a, b, err := socket.Pair()
	OK(t, err)
	defer func() { _, _ = a.Close(), b.Close() }()
	here, there := realtime.NewSocketBell(int(a.Fd())), realtime.NewSocketBell(int(b.Fd()))
	here.Ring()
	here.Ring()
	there.Wait(0, time.Hour)
	start := time.Now()
	for tries := 0; time.Since(start) < 5*time.Millisecond; tries++ { // A signal may cut a wait short.
		there.Wait(0, 5*time.Millisecond)
		if tries > 100 {
			t.Fatal("it does not wait, once the rings are spent")
		}
	}
}
