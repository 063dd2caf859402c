// lilv, which reads what LV2 plugins say of themselves, and the numbers for URIs.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lv2.h"

struct lilv lilv;

static const char *const libraries[] = {
#if defined _WIN32
    "lilv-0.dll", "liblilv-0.dll",
#elif defined __APPLE__
    "/opt/homebrew/lib/liblilv-0.0.dylib", "/usr/local/lib/liblilv-0.0.dylib",
#else
    "liblilv-0.so.0",
#endif
};

static bool load_lilv_once(tp_plugin *p) {
    if (lilv.state_free) {
        return true;
    }
    tp_library *library = NULL;
    for (size_t i = 0; !library && i < sizeof libraries / sizeof *libraries; i++) {
        library = tp_library_open(p, libraries[i]);
    }
    if (!library) {
        return false;
    }
#define LILV_LOAD(result, name, arguments)         \
    lilv.name = tp_symbol(library, "lilv_" #name); \
    if (!lilv.name) return false;
    LILV_CALLS(LILV_LOAD)
    return true;
}

static bool load_lilv(tp_plugin *p) {
    static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&loading);
    bool loaded = load_lilv_once(p);
    pthread_mutex_unlock(&loading);
    return loaded;
}

static void load_bundle(lv2 *l, const char *path, int length) {
    char folder[4096];
    snprintf(folder, sizeof folder, "%.*s/", length, path);
    void *uri = lilv.new_file_uri(l->world, NULL, folder);
    lilv.world_load_bundle(l->world, uri);
    lilv.node_free(uri);
}

// Each plugin has a world of its own, with one bundle in it. That loads in
// milliseconds, where all of them take seconds.
const char *lv2_enter(lv2 *l, const char *bundle) {
    if (!load_lilv(&l->base)) {
        return "LV2 plugins need lilv, which is not installed (on Debian: liblilv-0-0)";
    }
    l->world = lilv.world_new();
    for (const char *path = l->base.presets, *end; path && (end = strchr(path, '\n')); path = end + 1) {
        load_bundle(l, path, end - path);
    }
    load_bundle(l, bundle, strlen(bundle));
    return NULL;
}

void *lv2_values(lv2 *l, void *subject, const char *predicate) {
    void *uri = lilv.new_uri(l->world, predicate), *values = lilv.world_find_nodes(l->world, subject, uri, NULL);
    lilv.node_free(uri);
    return values;
}

bool lv2_has(lv2 *l, void *subject, const char *predicate, const char *value) {
    bool has = false;
    void *values = lv2_values(l, subject, predicate);
    LILV_EACH(i, values) { has |= !strcmp(lilv.node_as_string(lilv.nodes_get(values, i)), value); }
    lilv.nodes_free(values);
    return has;
}

const char *lv2_text(lv2 *l, void *subject, const char *predicate) {
    const char *text = "";
    void *values = lv2_values(l, subject, predicate);
    LILV_EACH(i, values) {
        text = lilv.node_as_string(lilv.nodes_get(values, i));
        break;
    }
    lilv.nodes_free(values);
    return text;
}

double lv2_number(lv2 *l, void *subject, const char *predicate, double otherwise) {
    void *values = lv2_values(l, subject, predicate);
    LILV_EACH(i, values) {
        float x = lilv.node_as_float(lilv.nodes_get(values, i));
        otherwise = x == x ? x : otherwise;
        break;
    }
    lilv.nodes_free(values);
    return otherwise;
}

// The table only grows, so looking up a known URI takes no lock: some plugins do
// that on the audio thread. A URI's number is its place, plus 1.
enum { TABLE_SIZE = 1 << 16 };
static _Atomic(char *) table[TABLE_SIZE];

uint32_t lv2_urid(const char *uri) {
    uint32_t at = 2166136261;
    for (const char *c = uri; *c; c++) {
        at = (at ^ (uint8_t)*c) * 16777619;
    }
    for (int tries = 0; tries < TABLE_SIZE; tries++, at++) {
        char *there = table[at %= TABLE_SIZE], *mine = there ? NULL : strdup(uri);
        if (mine && atomic_compare_exchange_strong(&table[at], &there, mine)) {
            return at + 1;
        }
        if (mine) {
            free(mine);
        }
        if (!strcmp(there, uri)) {
            return at + 1;
        }
    }
    return 0;
}

static uint32_t map(void *self, const char *uri) { return (void)self, uri ? lv2_urid(uri) : 0; }
static const char *unmap(void *self, uint32_t urid) { return (void)self, urid - 1 < TABLE_SIZE ? table[urid - 1] : NULL; }

// Some plugins take a null handle for a missing feature.
const lv_map lv2_map = {table, map};
const lv_unmap lv2_unmap = {table, unmap};
