// Writing and reading atoms, LV2's messages. Audio thread.
#include <string.h>

#include "lv2.h"

void *lv2_append(lv2_port *port, int64_t frame, uint32_t type, uint32_t size, const void *body) {
    lv_sequence *s = port->buffer;
    if (sizeof s->atom + s->atom.size + sizeof(lv_event) + lv2_padded(size) > port->room) {
        return NULL;
    }
    lv_event *e = (lv_event *)((uint8_t *)s + sizeof s->atom + s->atom.size);
    *e = (lv_event){frame, {size, type}};
    s->atom.size += sizeof *e + lv2_padded(size);
    return body ? memcpy(e + 1, body, size) : e + 1;
}

const lv_atom *lv2_find(const lv_atom *object, uint32_t key) {
    const uint8_t *body = (const uint8_t *)(object + 1);
    for (uint64_t at = sizeof(lv_object); at + sizeof(lv_property) <= object->size;) {
        const lv_property *property = (const lv_property *)(body + at);
        at += sizeof *property;
        if (property->value.size > object->size - at) {
            return NULL;
        }
        if (property->key == key) {
            return &property->value;
        }
        at += lv2_padded(property->value.size);
    }
    return NULL;
}
