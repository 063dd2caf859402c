#include "ring.h"

#include <string.h>

typedef struct { uint32_t tag, size; } header;

void lv2_make_ring(tp_plugin *p, lv2_ring *r, size_t size) {
    if (!r->bytes) {
        r->size = size;
        r->bytes = tp_alloc(p, size, 1);
        r->taken = tp_alloc(p, size, 1);
    }
}

static size_t before_wrap(const lv2_ring *r, size_t at, size_t size) {
    size_t room = r->size - at % r->size;
    return room < size ? room : size;
}

static void copy_in(lv2_ring *r, size_t at, const void *data, size_t size) {
    size_t first = before_wrap(r, at, size);
    memcpy(r->bytes + at % r->size, data, first);
    memcpy(r->bytes, (const uint8_t *)data + first, size - first);
}

static void copy_out(lv2_ring *r, size_t at, void *data, size_t size) {
    size_t first = before_wrap(r, at, size);
    memcpy(data, r->bytes + at % r->size, first);
    memcpy((uint8_t *)data + first, r->bytes, size - first);
}

bool lv2_post(lv2_ring *r, uint32_t tag, uint32_t size, const void *data) {
    header head = {tag, size};
    if (r->written - r->read + sizeof head + size > r->size) {
        return false;
    }
    copy_in(r, r->written, &head, sizeof head);
    copy_in(r, r->written + sizeof head, data, size);
    r->written += sizeof head + size;
    return true;
}

bool lv2_take(lv2_ring *r, lv2_message *message) {
    if (r->read == r->written) {
        return false;
    }
    header head;
    copy_out(r, r->read, &head, sizeof head);
    copy_out(r, r->read + sizeof head, r->taken, head.size);
    r->read += sizeof head + head.size;
    *message = (lv2_message){head.tag, head.size, r->taken};
    return true;
}
