// What all the objects that a VST 3 plugin gets from Tutti have in common. They outlive
// the plugin, so they count no references.
#pragma once

#include <stddef.h>

#include "vst3_abi.h"

// The struct that holds an object, from the pointer that a method gets.
#define HOLDER(type, field, self) ((type *)((char *)(self)-offsetof(type, field)))
// The first three methods of such an object's table.
#define PERMANENT(query) query, vst3_count_nothing, vst3_count_nothing

static inline uint32_t vst3_count_nothing(void *self) { return 1; }

// vst3_give answers a query for an interface with an object, or with NULL to refuse it.
static inline v3_result vst3_give(void *out, const void *object) {
    *(const void **)out = object;
    return object ? V3_OK : V3_NO_INTERFACE;
}

// Every object answers to its own interface's id, and to that of the base interface.
static inline bool vst3_answers(const v3_id *id, const v3_id *own) { return v3_same(id, own) || v3_same(id, V3_UNKNOWN); }

static inline v3_result vst3_query_base(void *self, const v3_id *id, void *out) { return vst3_give(out, v3_same(id, V3_UNKNOWN) ? self : NULL); }
