//go:build !linux

package memlock

func lock() State { return Untried }
