// An LV2 plugin that puts out the highest level that it has ever been given. That level
// is its state, so it can be heard whether the state came back.
#include <lv2/atom/atom.h>
#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>
#include <stdlib.h>

#define URI "urn:tutti:test:hold"

typedef struct {
    float *ports[2]; // in, out
    float level;
    LV2_URID key, type;
} hold;

static LV2_Handle create(const LV2_Descriptor *d, double rate, const char *path, const LV2_Feature *const *features) {
    const LV2_URID_Map *map = lv2_features_data(features, LV2_URID__map);
    hold *h = calloc(1, sizeof *h);
    h->key = map->map(map->handle, URI "#level");
    h->type = map->map(map->handle, LV2_ATOM__Float);
    return h;
}

static void connect_port(LV2_Handle self, uint32_t port, void *data) { ((hold *)self)->ports[port] = data; }

static void run(LV2_Handle self, uint32_t frames) {
    hold *h = self;
    for (uint32_t i = 0; i < frames; i++) {
        if (h->ports[0][i] > h->level) {
            h->level = h->ports[0][i];
        }
        h->ports[1][i] = h->level;
    }
}

static LV2_State_Status save(LV2_Handle self, LV2_State_Store_Function store, LV2_State_Handle state, uint32_t flags,
                             const LV2_Feature *const *features) {
    hold *h = self;
    return store(state, h->key, &h->level, sizeof h->level, h->type, LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE);
}

static LV2_State_Status restore(LV2_Handle self, LV2_State_Retrieve_Function retrieve, LV2_State_Handle state, uint32_t flags,
                                const LV2_Feature *const *features) {
    hold *h = self;
    size_t size;
    uint32_t type;
    const float *level = retrieve(state, h->key, &size, &type, &flags);
    if (level && type == h->type) {
        h->level = *level;
    }
    return LV2_STATE_SUCCESS;
}

static const void *extension(const char *uri) {
    static const LV2_State_Interface state = {save, restore};
    return strcmp(uri, LV2_STATE__interface) ? NULL : &state;
}

LV2_SYMBOL_EXPORT const LV2_Descriptor *lv2_descriptor(uint32_t index) {
    static const LV2_Descriptor descriptor = {URI, create, connect_port, NULL, run, NULL, free, extension};
    return index ? NULL : &descriptor;
}
