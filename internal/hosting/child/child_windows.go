package child

import (
	"crypto/rand"
	"errors"
	"net"
	"os/exec"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"

	"tutti/internal/platform/socket"
)

const connectLimit = 20 * time.Second

// job kills all that are in it when its handle closes, which is when this
// process ends.
var job = sync.OnceValue(func() windows.Handle {
	handle, _ := windows.CreateJobObject(nil, nil) // Without one, a child ends when its connection does.
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | windows.JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK |
		windows.JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION
	_, _ = windows.SetInformationJobObject(handle, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	return handle
})

func start(cmd *exec.Cmd, _ time.Duration) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW | windows.CREATE_NEW_PROCESS_GROUP}
	if err := cmd.Start(); err != nil {
		return err
	}
	_ = cmd.Process.WithHandle(func(process uintptr) { _ = windows.AssignProcessToJobObject(job(), windows.Handle(process)) })
	return nil
}

func (c *Child) connect(count int) error {
	address := `\\.\pipe\tutti-node-` + rand.Text()
	listener, err := socket.Listen(address)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }()
	if err := c.launch(address); err != nil {
		return err
	}
	accepted := make(chan net.Conn, 1)
	for range count {
		go func() {
			conn, _ := listener.Accept()
			accepted <- conn
		}()
		var conn net.Conn
		select {
		case conn = <-accepted:
		case <-c.ended:
		case <-time.After(connectLimit):
		}
		if conn == nil {
			return errors.New("it did not connect (" + c.End(0) + ")")
		}
		c.Conns = append(c.Conns, conn)
	}
	return nil
}

func dial(address string, _ int) (net.Conn, error) { return socket.Dial(address) }

func awaitExit(int) {}
