package malgo

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stddef.h>

// miniaudio is compiled by malgo. This one call of it is made directly.
size_t ma_context_sizeof(void);

static void *keep_map(void *map, unsigned channels, int standard) { return map; }

static int keep_maps(void **context) {
    void *library = dlopen("libpulse.so.0", RTLD_NOW | RTLD_NOLOAD);
    if (!library) {
        return 0;
    }
    void *standard_map = dlsym(library, "pa_channel_map_init_extend");
    int replaced = 0;
    for (size_t i = 0; standard_map && i < ma_context_sizeof() / sizeof *context; i++) {
        if (context[i] == standard_map) {
            context[i] = keep_map;
            replaced++;
        }
    }
    dlclose(library);
    return replaced == 1;
}
*/
import "C"

import (
	"reflect"
	"unsafe"
)

// keepChannelMaps has PulseAudio streams take their card's own channel map, so that channel N is
// socket N. It reports whether that worked.
//
// miniaudio copies the card's map, and then overwrites it with a standard one, which the server
// remixes to the card's. No setting stops that. But miniaudio calls libpulse through a table in
// its context, where the overwriting function can be swapped for one that does nothing. A test
// with a card of four sockets fails if an upgrade changes this.
func keepChannelMaps(c *threadContext) bool {
	holder := reflect.ValueOf(c.Context).FieldByName("ptr").UnsafePointer()
	return C.keep_maps(*(**unsafe.Pointer)(holder)) != 0
}
