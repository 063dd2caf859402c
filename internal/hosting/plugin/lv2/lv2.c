// The LV2 adapter: a plugin's life.
#include "lv2.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

static const char *list(tp_plugin *p, const char *bundle, const char *binary) {
    lv2 *l = (lv2 *)p;
    const char *reason = lv2_enter(l, bundle);
    void *all = reason ? NULL : lilv.world_get_all_plugins(l->world);
    LILV_EACH(i, all) { tp_found(p, lilv.node_as_string(lilv.plugin_get_uri(lilv.plugins_get(all, i))), ""); }
    return reason;
}

static void serve(tp_plugin *p) {
    lv2_work((lv2 *)p);
    lv2_report_files((lv2 *)p);
}

static void offer_features(lv2 *l) {
    uint32_t whole = lv2_urid(LV_EXT "atom#Int"), real = lv2_urid(LV_EXT "atom#Float");
    l->min_block = 1;
    l->max_block = l->base.max_block;
    l->sequence_size = 64 << 10;
    l->sample_rate = l->base.rate;
    l->editor_rate = 40;
    const lv_option options[] = {
        {0, 0, lv2_urid(LV_EXT "buf-size#minBlockLength"), 4, whole, &l->min_block},
        {0, 0, lv2_urid(LV_EXT "buf-size#maxBlockLength"), 4, whole, &l->max_block},
        {0, 0, lv2_urid(LV_EXT "buf-size#sequenceSize"), 4, whole, &l->sequence_size},
        {0, 0, lv2_urid(LV_EXT "parameters#sampleRate"), 4, real, &l->sample_rate},
        {0, 0, lv2_urid(LV_UI "updateRate"), 4, real, &l->editor_rate},
    };
    l->schedule = (lv_schedule){l, lv2_schedule};
    lv2_make_path_features(l);
    const lv_feature features[] = {
        {LV_EXT "urid#map", &lv2_map}, {LV_EXT "urid#unmap", &lv2_unmap}, {LV_EXT "options#options", l->options},
        {LV_EXT "buf-size#boundedBlockLength", NULL}, {LV_EXT "worker#schedule", &l->schedule}, {LV_EXT "state#loadDefaultState", NULL},
        {LV_EXT "state#makePath", &l->make_path}, {LV_EXT "state#mapPath", &l->map_path}, {LV_EXT "state#freePath", &lv2_free_path},
    };
    memcpy(l->options, options, sizeof options);
    for (size_t i = 0; i < sizeof features / sizeof *features; i++) {
        l->features[i] = features[i];
        l->offered[i] = &l->features[i];
    }
}

static const void *extension(lv2 *l, const char *uri) { return l->instance->plugin->extension ? l->instance->plugin->extension(uri) : NULL; }

#ifdef __GLIBC__
// The setting holds for the whole process, so it stays on while any thread wants it.
static void want_zeros(int change) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static int threads;
    pthread_mutex_lock(&lock);
    threads += change;
    mallopt(M_PERTURB, threads > 0 ? 0xFF : 0);
    pthread_mutex_unlock(&lock);
}
#endif

// Some old plugins never clear the memory that they allocate, and then put out
// whatever was in it. glibc can hand out zeros, but not from its cache of small
// blocks, so that is emptied for the while.
static lilv_instance *instantiate_on_zeros(lv2 *l) {
#ifdef __GLIBC__
    enum { SIZES = 64, EACH = 7 };
    void *volatile cached[SIZES * EACH];
    for (int i = 0; i < SIZES * EACH; i++) {
        cached[i] = malloc(24 + 16 * (i / EACH));
    }
    want_zeros(+1);
#endif
    lilv_instance *instance = lilv.plugin_instantiate(l->plugin, l->base.rate, l->offered);
#ifdef __GLIBC__
    want_zeros(-1);
    for (int i = 0; i < SIZES * EACH; i++) {
        free(cached[i]);
    }
#endif
    return instance;
}

// lilv would load the library too, but would only print why it could not.
static const char *open_library(lv2 *l) {
    void *binary = lilv.plugin_get_library_uri(l->plugin);
    char *path = binary ? lilv.node_get_path(binary, NULL) : NULL;
    if (!path) {
        return "it names no library";
    }
    tp_library *library = tp_library_open(&l->base, path);
    lilv.free(path);
    return library ? NULL : l->base.reason;
}

static const char *instantiate(lv2 *l) {
    tp_plugin *p = &l->base;
    const char *reason = open_library(l);
    if (reason) {
        return reason;
    }
    l->instance = instantiate_on_zeros(l);
    if (!l->instance) {
        return "it refused to be created";
    }
    lv2_start_worker(l, extension(l, LV_EXT "worker#interface"));
    for (uint32_t i = 0; i < l->ports; i++) {
        l->instance->plugin->connect(l->instance->handle, i, l->port[i].buffer);
    }
    void *uri = lilv.plugin_get_uri(l->plugin);
    l->state = extension(l, LV_EXT "state#interface");
    p->keeps = l->state && l->state->save;
    p->loads_live = lv2_has(l, uri, LV_CORE "optionalFeature", LV_EXT "state#threadSafeRestore") ||
                    lv2_has(l, uri, LV_CORE "requiredFeature", LV_EXT "state#threadSafeRestore");
    lv2_load_default_state(l);
    p->reports_late = l->latency;
    lv2_find_editor(l);
    return NULL;
}

static const char *open_plugin(tp_plugin *p, const char *bundle, const char *binary, const char *id) {
    lv2 *l = (lv2 *)p;
    const char *reason = lv2_enter(l, bundle);
    if (reason) {
        return reason;
    }
    void *uri = lilv.new_uri(l->world, id);
    l->plugin = lilv.plugins_get_by_uri(lilv.world_get_all_plugins(l->world), uri);
    lilv.node_free(uri);
    if (!l->plugin) {
        return "it is no longer in its bundle";
    }
    lv2_learn_urids();
    offer_features(l);
    reason = lv2_describe(l);
    if (!reason && p->presets) {
        lv2_describe_presets(l, bundle);
    }
    return reason ? reason : instantiate(l);
}

static const char *activate(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    l->expected = (tp_time){0};
    for (int i = 0; i < l->port_params; i++) { // Some read their controls here.
        l->param_port[i]->value = p->value[i];
    }
    if (l->instance->plugin->activate) {
        l->instance->plugin->activate(l->instance->handle);
    }
    return NULL;
}

static void deactivate(tp_plugin *p) {
    lilv_instance *instance = ((lv2 *)p)->instance;
    if (instance->plugin->deactivate) {
        instance->plugin->deactivate(instance->handle);
    }
}

static void close_plugin(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    if (l->world) {
        lilv.instance_free(l->instance);
        lilv.uis_free(l->editors);
        lilv.world_free(l->world);
    }
}

const tp_format tp_lv2 = {
    .size = sizeof(lv2),
    .hears_editor = false,
    .list = list,
    .open = open_plugin,
    .load = lv2_load,
    .save = lv2_save,
    .activate = activate,
    .deactivate = deactivate,
    .process = lv2_process,
    .serve = serve,
    .open_editor = lv2_open_editor,
    .close_editor = lv2_close_editor,
    .close = close_plugin,
    .flush = lv2_flush,
    .set_file = lv2_set_file,
    .read_preset = lv2_read_preset,
};
