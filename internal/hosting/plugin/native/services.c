// What the adapters and the editors' windows get from the host: memory, and ways to
// ask for attention.
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "native.h"

_Thread_local bool tp_on_audio;

void *tp_alloc(tp_plugin *p, size_t count, size_t size) {
    enum { ALIGN = 64 }; // Some plugins take for granted what suits their vectors.
    char *memory = malloc(count * size + ALIGN);
    memset(memory, 0, count * size + ALIGN); // Takes the page faults here, not on the audio thread.
    p->allocations = realloc(p->allocations, (p->allocated + 1) * sizeof *p->allocations);
    p->allocations[p->allocated++] = memory;
    return memory + (-(uintptr_t)memory & (ALIGN - 1));
}

float *tp_buffer(tp_plugin *p, tp_role role) {
    enum { SLACK = 16 }; // for a loop that runs on to the end of its vector
    float *buffer = tp_alloc(p, p->max_block + SLACK, sizeof *buffer);
    if (role != TP_OTHER && p->channels[role] < 2) {
        p->audio[role][p->channels[role]++] = buffer;
    }
    return buffer;
}

void tp_reserve(tp_plugin *p, int params) {
    p->value = tp_alloc(p, params, sizeof *p->value);
    p->edit = tp_alloc(p, params, sizeof *p->edit);
    p->block.changed = tp_alloc(p, params, sizeof *p->block.changed);
    for (int i = 0; i < params; i++) {
        p->edit[i] = NAN;
    }
}

const char *tp_fail(tp_plugin *p, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(p->reason, sizeof p->reason, format, arguments);
    va_end(arguments);
    return p->reason;
}

void tp_append(tp_bytes *b, const void *data, size_t size) {
    b->data = realloc(b->data, b->size + size + 1);
    memcpy(b->data + b->size, data, size);
    b->size += size;
}

void tp_need(tp_plugin *p, uint32_t needs) {
    // A render serves its plugins after each block, so that it is the same each time.
    uint32_t before = atomic_fetch_or(&p->needs, needs);
    if (!before && !p->offline) {
        tp_loop_wake(p->loop);
    }
}

void tp_edit(tp_plugin *p, int param, double value) {
    p->edit[param] = value;
    tp_need(p, TP_EDITED);
}

// A CLAP plugin says this while it is being restarted, so it takes no restart by itself:
// Go looks at the flag whenever it serves or activates a plugin.
void tp_outdate(tp_plugin *p) {
    p->outdated = true;
    tp_need(p, TP_SERVE | TP_MAYBE_DIRTY);
}

uint64_t tp_digest(uint64_t so_far, double figure) {
    uint64_t bits;
    memcpy(&bits, &figure, sizeof bits);
    so_far = (so_far ^ bits) * 0x9E3779B97F4A7C15;
    return (so_far ^ so_far >> 32) + 1;
}

void tp_say(tp_plugin *p, int frame, int status, int data1, int data2) {
    if (p->block.said < TP_MOST_SAID) {
        p->block.says[p->block.said++] = (tp_midi){frame, status, data1, data2};
    }
}
