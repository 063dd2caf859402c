// A VST 3 plugin's state is the length of the component's part in four bytes, that part, and
// the controller's.
#include <stdlib.h>

#include "vst3.h"

const char *vst3_load(tp_plugin *p, tp_bytes state) {
    vst3 *v = (vst3 *)p;
    uint32_t size;
    if (state.size < sizeof size) {
        return "its saved state is damaged";
    }
    memcpy(&size, state.data, sizeof size);
    if (size > state.size - sizeof size) {
        return "its saved state is damaged";
    }
    vst3_stream first = vst3_stream_of((tp_bytes){state.data + sizeof size, size});
    vst3_stream second = vst3_stream_of((tp_bytes){first.bytes.data + size, state.size - sizeof size - size});
    if (size && V3(v->component, load, &first.table) != V3_OK) {
        return "it refused its saved state";
    }
    first.at = 0;
    if (v->controller && size) {
        V3(v->controller, follow, &first.table);
    }
    if (v->controller && second.bytes.size) {
        V3(v->controller, load, &second.table);
    }
    vst3_read_values(v);
    return NULL;
}

tp_bytes vst3_save(tp_plugin *p) {
    vst3 *v = (vst3 *)p;
    vst3_stream first = vst3_stream_of((tp_bytes){0}), second = first;
    uint32_t size = V3(v->component, save, &first.table) == V3_OK ? first.bytes.size : 0;
    bool has_second = v->controller && V3(v->controller, save, &second.table) == V3_OK;
    tp_bytes state = {0};
    tp_append(&state, &size, sizeof size);
    tp_append(&state, first.bytes.data, size);
    tp_append(&state, second.bytes.data, has_second ? second.bytes.size : 0);
    free(first.bytes.data);
    free(second.bytes.data);
    return state;
}
