// Package lv2 adapts LV2 plugins to the interface of package native.
//
// It uses no header of the format's own: lv2_abi.h declares what Tutti needs.
package lv2

/*
#cgo CFLAGS: -std=gnu11 -O2 -Wall -I${SRCDIR}/../native
#include "native.h"
extern const tp_format tp_lv2;
*/
import "C"

import (
	"unsafe"

	"tutti/internal/hosting/plugin/native"
)

// Adapter loads LV2 plugins.
var Adapter = native.AdapterAt(unsafe.Pointer(&C.tp_lv2))
