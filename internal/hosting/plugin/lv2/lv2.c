// The LV2 adapter: a plugin's life.
#include "lv2.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { JOB_ROOM = 64 << 10, NO_ROOM = 2, PLAIN_AND_PORTABLE = 3 };

static const char *list(tp_plugin *p, const char *bundle, const char *binary) {
    lv2 *l = (lv2 *)p;
    const char *reason = lv2_enter(l, bundle);
    void *all = reason ? NULL : lilv.world_get_all_plugins(l->world);
    LILV_EACH(i, all) { tp_found(p, lilv.node_as_string(lilv.plugin_get_uri(lilv.plugins_get(all, i))), ""); }
    return reason;
}

static int respond(void *self, uint32_t size, const void *data) { return lv2_post(&((lv2 *)self)->results, 0, size, data) ? 0 : NO_ROOM; }

// The main thread does the jobs of LV2's worker, in serve.
static int schedule(void *self, uint32_t size, const void *data) {
    lv2 *l = self;
    if (!lv2_post(&l->jobs, 0, size, data)) {
        return NO_ROOM;
    }
    tp_need(&l->base, TP_SERVE);
    return 0;
}

static void serve(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    lv2_message job;
    while (l->worker && lv2_take(&l->jobs, &job)) {
        l->worker->work(l->instance->handle, respond, l, job.size, job.data);
    }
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
    l->schedule = (lv_schedule){l, schedule};
    const lv_feature features[] = {
        {LV_EXT "urid#map", &lv2_map}, {LV_EXT "urid#unmap", &lv2_unmap}, {LV_EXT "options#options", l->options},
        {LV_EXT "buf-size#boundedBlockLength", NULL}, {LV_EXT "worker#schedule", &l->schedule}, {LV_EXT "state#loadDefaultState", NULL},
    };
    memcpy(l->options, options, sizeof options);
    for (size_t i = 0; i < sizeof features / sizeof *features; i++) {
        l->features[i] = features[i];
        l->offered[i] = &l->features[i];
    }
}

static const void *extension(lv2 *l, const char *uri) { return l->instance->plugin->extension ? l->instance->plugin->extension(uri) : NULL; }

static void restore(lv2 *l, void *state) {
    if (state) {
        lilv.state_restore(state, l->instance, NULL, NULL, 0, l->offered);
        lilv.state_free(state);
        serve(&l->base);
    }
}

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
    l->worker = extension(l, LV_EXT "worker#interface");
    if (l->worker) {
        lv2_make_ring(p, &l->jobs, JOB_ROOM);
        lv2_make_ring(p, &l->results, JOB_ROOM);
    }
    for (uint32_t i = 0; i < l->ports; i++) {
        l->instance->plugin->connect(l->instance->handle, i, l->port[i].buffer);
    }
    void *uri = lilv.plugin_get_uri(l->plugin);
    p->keeps = extension(l, LV_EXT "state#interface");
    if (p->keeps && *lv2_text(l, uri, LV_EXT "state#state")) {
        restore(l, lilv.state_new_from_world(l->world, &lv2_map, uri));
    }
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
    return reason ? reason : instantiate(l);
}

// A state is lilv's text. It has no port values, since the session has those.
static const char *load(tp_plugin *p, tp_bytes saved) {
    lv2 *l = (lv2 *)p;
    char *text = calloc(saved.size + 1, 1);
    memcpy(text, saved.data, saved.size);
    void *state = lilv.state_new_from_string(l->world, &lv2_map, text);
    free(text);
    restore(l, state);
    return state ? NULL : "its saved state is damaged";
}

static tp_bytes save(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    tp_bytes saved = {0};
    void *state = lilv.state_new_from_instance(l->plugin, l->instance, &lv2_map, NULL, NULL, NULL, NULL, NULL, NULL, PLAIN_AND_PORTABLE, l->offered);
    char *text = state ? lilv.state_to_string(l->world, &lv2_map, &lv2_unmap, state, "urn:tutti:state", NULL) : NULL;
    if (text) {
        tp_append(&saved, text, strlen(text));
    }
    lilv.free(text);
    lilv.state_free(state);
    return saved;
}

static const char *activate(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    l->expected = (tp_time){0};
    for (int i = 0; i < p->params; i++) { // Some read their controls here.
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
    .load = load,
    .save = save,
    .activate = activate,
    .deactivate = deactivate,
    .process = lv2_process,
    .serve = serve,
    .open_editor = lv2_open_editor,
    .close_editor = lv2_close_editor,
    .close = close_plugin,
};
