#include "urid.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

// The table only grows, so looking up a known URI takes no lock: some plugins do
// that on the audio thread. A URI's number is its place, plus 1.
enum { TABLE_SIZE = 1 << 16 };
static _Atomic(char *) table[TABLE_SIZE];

uint32_t lv2_urid(const char *uri) {
    uint32_t at = 2166136261; // the FNV-1a hash
    for (const char *c = uri; *c; c++) {
        at = (at ^ (uint8_t)*c) * 16777619;
    }
    for (int tries = 0; tries < TABLE_SIZE; tries++, at++) {
        at %= TABLE_SIZE;
        char *there = table[at];
        if (!there) {
            char *copy = strdup(uri);
            if (atomic_compare_exchange_strong(&table[at], &there, copy)) {
                return at + 1;
            }
            free(copy); // Another thread was quicker, and its URI is now in there.
        }
        if (!strcmp(there, uri)) {
            return at + 1;
        }
    }
    return 0;
}

static uint32_t map(void *self, const char *uri) { return uri ? lv2_urid(uri) : 0; }
static const char *unmap(void *self, uint32_t urid) { return urid - 1 < TABLE_SIZE ? table[urid - 1] : NULL; }

// Some plugins take a null handle for a missing feature.
const lv_map lv2_map = {table, map};
const lv_unmap lv2_unmap = {table, unmap};
