// Package vst3 adapts VST 3 plugins to the interface of package native.
//
// It uses no header of the format's own: vst3_abi.h declares what Tutti needs.
package vst3

/*
#cgo CFLAGS: -std=gnu11 -O2 -Wall -I${SRCDIR}/../native
#cgo darwin LDFLAGS: -framework CoreFoundation
#include "native.h"
extern const tp_format tp_vst3;
*/
import "C"

import (
	"unsafe"

	"tutti/internal/hosting/plugin/native"
)

// Adapter loads VST 3 plugins.
var Adapter = native.AdapterAt(unsafe.Pointer(&C.tp_vst3))
