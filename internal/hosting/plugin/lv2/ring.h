// A ring of messages from one thread to one other. It never waits or allocates.
#pragma once

#include "native.h"

typedef struct {
    uint8_t *bytes;
    uint8_t *taken; // holds the latest message in one piece, since the ring may wrap it
    size_t size;
    _Atomic size_t written, read;
} lv2_ring;

typedef struct {
    uint32_t tag, size;
    const void *data; // valid until the next message is taken
} lv2_message;

void lv2_make_ring(tp_plugin *, lv2_ring *, size_t size);             // does nothing the second time
bool lv2_post(lv2_ring *, uint32_t tag, uint32_t size, const void *); // false if there is no room
bool lv2_take(lv2_ring *, lv2_message *);                             // false if there is none
