package link

import (
	"errors"

	"golang.org/x/sys/unix"
)

// hearOnlyJoined keeps a listener to its own interface. By default Linux gives
// it the group's datagrams from wherever any socket has joined.
func hearOnlyJoined(fd handle) error {
	return unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_ALL, 0)
}

// watch tells whether interfaces or addresses may have changed. Listing them
// makes kilobytes of garbage for each, and asking the kernel for news makes none.
type watch struct {
	fd     int
	buffer [1]byte // That a message came is enough, and a short read discards the rest.
}

func newWatch() watch {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return watch{fd: -1}
	}
	if unix.Bind(fd, &unix.SockaddrNetlink{Groups: unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR}) != nil {
		_ = unix.Close(fd)
		return watch{fd: -1}
	}
	return watch{fd: fd}
}

// changed also reports true whenever it cannot tell.
func (w *watch) changed() bool {
	for news := false; ; news = true {
		if _, err := unix.Read(w.fd, w.buffer[:]); err != nil {
			return news || !errors.Is(err, unix.EAGAIN)
		}
	}
}

func (w *watch) close() {
	if w.fd >= 0 {
		_ = unix.Close(w.fd)
	}
}
