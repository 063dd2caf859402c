package awake

import (
	"errors"

	"golang.org/x/sys/windows"
)

var setExecutionState = windows.NewLazySystemDLL("kernel32.dll").NewProc("SetThreadExecutionState")

const (
	systemRequired  = 1
	displayRequired = 2
	untilChanged    = 0x80000000
)

func hold(string) (release func(), err error) {
	if before, _, _ := setExecutionState.Call(untilChanged | systemRequired | displayRequired); before == 0 {
		return nil, errors.New("the system has refused the request")
	}
	return func() { _, _, _ = setExecutionState.Call(untilChanged) }, nil
}
