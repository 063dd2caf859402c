// An LV2 plugin's state, which is lilv's text. It has no port values, since the session has those.
//
// lilv is handed a stand-in for the plugin, which passes each call on. That way Tutti sees the
// properties and the paths that go by, and can offer its own ways to map paths.
#include <stdlib.h>
#include <string.h>

#include "lv2.h"

enum { PLAIN_AND_PORTABLE = 3 };

// lilv prints a warning for each path that it writes, so it is given a string that begins with this.
static const char path_mark[] = "tutti:path:";
enum { MARK_LENGTH = sizeof path_mark - 1 };

static char *make_path(void *self, const char *path) { return tp_path(self, TP_MAKE_PATH, path); }
static char *path_to_state(void *self, const char *path) { return tp_path(self, TP_PATH_TO_STATE, path); }
static char *path_from_state(void *self, const char *path) { return tp_path(self, TP_PATH_FROM_STATE, path); }
static void free_path(void *self, char *path) { free(path); }

// Some plugins take a null handle for a missing feature.
const lv_free_path lv2_free_path = {(void *)&lv2_free_path, free_path};

void lv2_make_path_features(lv2 *l) {
    l->make_path = (lv_make_path){l, make_path};
    l->map_path = (lv_map_path){l, path_to_state, path_from_state};
}

// relay is one save or restore, on its way between lilv and the plugin.
typedef struct {
    lv2 *l;
    bool is_default;
    lv_store store;
    lv_retrieve retrieve;
    void *lilvs;
    // The paths that the plugin was given, which have to last until it has returned.
    char **paths;
    int path_count;
} relay;

static bool is_path(uint32_t type) { return type == lv2_urid(LV_EXT "atom#Path"); }

static char *map_path(lv2 *l, tp_path_kind way, const void *path, size_t size) {
    char *text = memcpy(calloc(size + 1, 1), path, size);
    char *mapped = tp_path(&l->base, way, text);
    free(text);
    return mapped;
}

// A plugin should map its paths itself, but not all do. To map one twice does no harm.
static int store(void *self, uint32_t key, const void *value, size_t size, uint32_t type, uint32_t flags) {
    relay *r = self;
    if (!is_path(type) || !value) {
        return r->store(r->lilvs, key, value, size, type, flags);
    }
    char *path = map_path(r->l, TP_PATH_TO_STATE, value, size);
    tp_bytes marked = {0};
    tp_append(&marked, path_mark, MARK_LENGTH);
    tp_append(&marked, path, strlen(path) + 1);
    int status = r->store(r->lilvs, key, marked.data, marked.size, lv2_urid(LV_EXT "atom#String"), PLAIN_AND_PORTABLE);
    free(marked.data);
    free(path);
    return status;
}

static const void *retrieve(void *self, uint32_t key, size_t *size_out, uint32_t *type_out, uint32_t *flags_out) {
    relay *r = self;
    size_t size = 0;
    uint32_t type = 0, flags = 0;
    const void *value = r->retrieve(r->lilvs, key, &size, &type, &flags);
    if (!value) {
        return NULL;
    }
    if (type == lv2_urid(LV_EXT "atom#String") && size > MARK_LENGTH && !memcmp(value, path_mark, MARK_LENGTH)) {
        value = (const char *)value + MARK_LENGTH;
        size -= MARK_LENGTH;
        type = lv2_urid(LV_EXT "atom#Path");
    }
    if (is_path(type)) {
        r->paths = realloc(r->paths, (r->path_count + 1) * sizeof *r->paths);
        r->paths[r->path_count] = map_path(r->l, TP_PATH_FROM_STATE, value, size);
        value = r->paths[r->path_count++];
        size = strlen(value) + 1;
    }
    if (size_out) {
        *size_out = size;
    }
    if (type_out) {
        *type_out = type;
    }
    if (flags_out) {
        *flags_out = flags;
    }
    return value;
}

static int relay_save(void *self, lv_store lilvs_store, void *to, uint32_t flags, lv_features lilvs_features) {
    relay *r = self;
    r->store = lilvs_store;
    r->lilvs = to;
    return r->l->state->save(r->l->instance->handle, store, r, flags, r->l->offered);
}

static int relay_restore(void *self, lv_retrieve lilvs_retrieve, void *from, uint32_t flags, lv_features lilvs_features) {
    relay *r = self;
    lv2 *l = r->l;
    r->retrieve = lilvs_retrieve;
    r->lilvs = from;
    const lv_feature schedule = {LV_EXT "worker#schedule", &(lv_schedule){l, lv2_schedule_from_restore}};
    const lv_feature *features[LV2_MOST_FEATURES + 1] = {0};
    for (int i = 0; l->offered[i]; i++) {
        features[i] = strcmp(l->offered[i]->uri, schedule.uri) ? l->offered[i] : &schedule;
    }
    int status = l->state->restore(l->instance->handle, retrieve, r, flags, features);
    if (!r->is_default) {
        lv2_note_restored(l, retrieve, r);
    }
    for (int i = 0; i < r->path_count; i++) {
        free(r->paths[i]);
    }
    free(r->paths);
    return status;
}

static const void *relay_extension(const char *uri) {
    static const lv_state state = {relay_save, relay_restore};
    return strcmp(uri, LV_EXT "state#interface") ? NULL : &state;
}

static const lv_plugin stand_in = {.extension = relay_extension};

// A plugin that fails to restore, such as for want of a file, still plays.
static void restore(relay r, void *state) {
    if (state && r.l->state && r.l->state->restore) {
        lilv.state_restore(state, &(lilv_instance){&stand_in, &r}, NULL, NULL, 0, NULL);
        lv2_work(r.l);
    }
    lilv.state_free(state);
}

void lv2_load_default_state(lv2 *l) {
    void *uri = lilv.plugin_get_uri(l->plugin);
    if (l->state && *lv2_text(l, uri, LV_EXT "state#state")) {
        restore((relay){l, .is_default = true}, lilv.state_new_from_world(l->world, &lv2_map, uri));
    }
}

const char *lv2_load(tp_plugin *p, tp_bytes saved) {
    lv2 *l = (lv2 *)p;
    char *text = memcpy(calloc(saved.size + 1, 1), saved.data, saved.size);
    void *state = lilv.state_new_from_string(l->world, &lv2_map, text);
    free(text);
    restore((relay){l}, state);
    return state ? NULL : "its saved state is damaged";
}

tp_bytes lv2_text_of_state(void *world, void *state) {
    tp_bytes bytes = {0};
    char *text = state ? lilv.state_to_string(world, &lv2_map, &lv2_unmap, state, "urn:tutti:state", NULL) : NULL;
    if (text) {
        tp_append(&bytes, text, strlen(text));
    }
    lilv.free(text);
    lilv.state_free(state);
    return bytes;
}

tp_bytes lv2_save(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    lilv_instance relayed = {&stand_in, &(relay){l}};
    void *state = lilv.state_new_from_instance(l->plugin, &relayed, &lv2_map, NULL, NULL, NULL, NULL, NULL, NULL, PLAIN_AND_PORTABLE, NULL);
    return lv2_text_of_state(l->world, state);
}
