package realtime

// void tutti_guard_against_overrun(int pipe);
import "C"

const canGuard = true

// guardAgainstOverrun keeps the kernel from killing the process for a node that hangs.
func guardAgainstOverrun() { C.tutti_guard_against_overrun(C.int(requestPipe.Load())) }
