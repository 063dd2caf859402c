// Package clap adapts CLAP plugins to the interface of package native.
//
// It uses no header of the format's own: clap_abi.h declares what Tutti needs.
package clap

/*
#cgo CFLAGS: -std=gnu11 -O2 -Wall -I${SRCDIR}/../native
#include "native.h"
extern const tp_format tp_clap;
*/
import "C"

import (
	"unsafe"

	"tutti/internal/hosting/plugin/native"
)

// Adapter loads CLAP plugins.
var Adapter = native.AdapterAt(unsafe.Pointer(&C.tp_clap))
