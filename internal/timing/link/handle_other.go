//go:build !windows

package link

type handle = int
