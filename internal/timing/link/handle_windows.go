package link

import "syscall"

type handle = syscall.Handle
