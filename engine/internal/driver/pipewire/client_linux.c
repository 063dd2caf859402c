#include <dlfcn.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "_cgo_export.h"
#include "abi.h"

static struct {
#define DECLARE(result, name, arguments) result(*name) arguments;
    CALLS(DECLARE)
} pw;

#define CALL(table, object, method, ...) ((const table *)(object)->methods)->method((object)->self, __VA_ARGS__)

// LOCKED holds the library's lock for a scope. Its own thread has that while it tells of events.
#define LOCKED(c) void *held __attribute__((cleanup(unlock))) = lock((c)->loop)

static void *lock(void *loop) {
    pw.thread_loop_lock(loop);
    return loop;
}

static void unlock(void **loop) { pw.thread_loop_unlock(*loop); }

// own_port lies in memory that the library keeps with each port, and is also its handle.
typedef struct {
    int side, index, is_audio;
} own_port;

struct tpw_client {
    void *loop, *context, *filter;
    remote *core, *registry, *defaults;
    uint32_t defaults_id;
    listener on_core, on_registry, on_defaults, on_filter;
    uintptr_t owner, node_owner;
    atomic_int count[2];
    own_port *audio[2][TPW_MOST_PORTS];
    float *spare[2][TPW_MOST_PORTS]; // stands in for the buffer of a port that has no link
    _Atomic(own_port *) midi[2][TPW_MOST_PORTS];
    tpw_cycle cycle;
};

int tpw_load(void) {
    void *library = dlopen("libpipewire-0.3.so.0", RTLD_NOW);
    if (!library) {
        return 0;
    }
#define LOAD(result, name, arguments)      \
    pw.name = dlsym(library, "pw_" #name); \
    if (!pw.name) return 0;
    CALLS(LOAD)
    pw.init(NULL, NULL);
    return 1;
}

static void on_done(void *self, uint32_t id, int serial) {
    if (id == CORE_ID) {
        tuttiPipeWireDone(((tpw_client *)self)->owner, serial);
    }
}

static void on_error(void *self, uint32_t id, int serial, int code, const char *text) {
    if (id == CORE_ID && (code == -EPIPE || code == -ECONNRESET)) {
        tuttiPipeWireLost(((tpw_client *)self)->owner);
    }
}

static int on_default(void *self, uint32_t subject, const char *key, const char *type, const char *value) {
    if (subject == CORE_ID) {
        tuttiPipeWireDefault(((tpw_client *)self)->owner, (char *)key, (char *)value);
    }
    return 0;
}

static int has(const tpw_dict *dict, const char *key, const char *value) {
    for (uint32_t i = 0; i < dict->count; i++) {
        if (strcmp(dict->items[i].key, key) == 0) {
            return dict->items[i].value && strcmp(dict->items[i].value, value) == 0;
        }
    }
    return 0;
}

static void on_added(void *self, uint32_t id, uint32_t rights, const char *type, uint32_t version, const tpw_dict *dict) {
    static const metadata_events events = {.changed = on_default};
    tpw_client *c = self;
    if (!dict) {
        return;
    }
    if (!c->defaults && has(dict, "metadata.name", "default")) {
        c->defaults = CALL(registry_methods, c->registry, bind, id, type, INTERFACE_VERSION, 0);
        c->defaults_id = id;
        if (c->defaults) {
            CALL(metadata_methods, c->defaults, listen, &c->on_defaults, &events, c);
        }
    }
    tuttiPipeWireAdded(c->owner, id, (char *)type, (tpw_dict *)dict);
}

static void on_removed(void *self, uint32_t id) {
    tpw_client *c = self;
    if (c->defaults && id == c->defaults_id) {
        pw.proxy_destroy(c->defaults);
        c->defaults = NULL;
    }
    tuttiPipeWireRemoved(c->owner, id);
}

tpw_client *tpw_open(int socket, uintptr_t owner, const tpw_dict *context) {
    static const core_events core = {.done = on_done, .error = on_error};
    static const registry_events registry = {.added = on_added, .removed = on_removed};
    tpw_client *c = calloc(1, sizeof *c);
    if (!c) {
        close(socket);
        return NULL;
    }
    c->owner = owner;
    c->loop = pw.thread_loop_new("tutti-pipewire", NULL);
    if (c->loop) {
        c->context = pw.context_new(pw.thread_loop_get_loop(c->loop), pw.properties_new_dict(context), 0);
    }
    if (c->context) {
        c->core = pw.context_connect_fd(c->context, socket, NULL, 0);
    } else {
        close(socket);
    }
    if (c->core) {
        CALL(core_methods, c->core, listen, &c->on_core, &core, c);
        c->registry = CALL(core_methods, c->core, registry, INTERFACE_VERSION, 0);
    }
    if (c->registry) {
        CALL(registry_methods, c->registry, listen, &c->on_registry, &registry, c);
    }
    if (!c->registry || pw.thread_loop_start(c->loop) < 0) {
        tpw_close(c);
        return NULL;
    }
    return c;
}

void tpw_close(tpw_client *c) {
    if (c->loop) {
        LOCKED(c);
        if (c->filter) {
            pw.filter_disconnect(c->filter); // This waits for a cycle that is under way.
            pw.filter_destroy(c->filter);
        }
        if (c->defaults) {
            pw.proxy_destroy(c->defaults);
        }
        if (c->registry) {
            pw.proxy_destroy(c->registry);
        }
        if (c->core) {
            pw.core_disconnect(c->core);
        }
    }
    if (c->loop) {
        pw.thread_loop_stop(c->loop);
        if (c->context) {
            pw.context_destroy(c->context);
        }
        pw.thread_loop_destroy(c->loop);
    }
    for (int i = 0; i < TPW_MOST_PORTS; i++) {
        free(c->spare[TPW_IN][i]);
        free(c->spare[TPW_OUT][i]);
    }
    free(c);
}

int tpw_sync(tpw_client *c) {
    LOCKED(c);
    return CALL(core_methods, c->core, sync, CORE_ID, 0);
}

// bytes_of returns what an input holds, or the room in an output.
static tpw_bytes bytes_of(port_buffer *buffer, int side) {
    plane *p = buffer && buffer->content->plane_count > 0 ? buffer->content->planes : NULL;
    if (!p || !p->bytes) {
        return (tpw_bytes){0};
    }
    if (side == TPW_OUT) {
        return (tpw_bytes){p->bytes, p->capacity};
    }
    extent filled = *p->filled;
    if ((uint64_t)filled.offset + filled.size > p->capacity) {
        return (tpw_bytes){0};
    }
    return (tpw_bytes){p->bytes + filled.offset, filled.size};
}

static void on_process(void *self, const graph_clock *clock) {
    tpw_client *c = self;
    tpw_cycle *cycle = &c->cycle;
    port_buffer *taken[2][TPW_MOST_PORTS];
    if (!clock || clock->frames == 0 || clock->frames > TPW_MOST_FRAMES) {
        return;
    }
    cycle->clock = clock->id;
    cycle->rate = clock->rate;
    cycle->frame = clock->frame;
    cycle->frames = clock->frames;
    for (int side = TPW_IN; side <= TPW_OUT; side++) {
        cycle->count[side] = c->count[side];
        for (int i = 0; i < cycle->count[side]; i++) {
            float *samples = pw.filter_get_dsp_buffer(c->audio[side][i], cycle->frames);
            cycle->audio[side][i] = samples ? samples : c->spare[side][i];
        }
        for (int i = 0; i < TPW_MOST_PORTS; i++) {
            own_port *port = c->midi[side][i];
            taken[side][i] = port ? pw.filter_dequeue_buffer(port) : NULL;
            cycle->midi[side][i] = bytes_of(taken[side][i], side);
        }
    }
    tuttiPipeWireProcess(c->node_owner, cycle);
    for (int side = TPW_IN; side <= TPW_OUT; side++) {
        for (int i = 0; i < TPW_MOST_PORTS; i++) {
            if (side == TPW_OUT && cycle->midi[side][i].data) {
                *taken[side][i]->content->planes->filled = (extent){.size = cycle->midi[side][i].size, .stride = 1};
            }
            if (taken[side][i]) {
                pw.filter_queue_buffer(c->midi[side][i], taken[side][i]);
            }
        }
    }
}

static void on_param(void *self, void *handle, uint32_t id, const pod *param) {
    own_port *port = handle;
    if (port && port->is_audio && param && id == PARAM_LATENCY) {
        tuttiPipeWireLatency(((tpw_client *)self)->node_owner, port->side, port->index, (void *)param, sizeof *param + param->body_size);
    }
}

int tpw_join(tpw_client *c, uintptr_t owner, const tpw_dict *node) {
    static const filter_events events = {.param_changed = on_param, .process = on_process};
    LOCKED(c);
    c->node_owner = owner;
    c->filter = pw.filter_new(c->core, "tutti", pw.properties_new_dict(node));
    if (!c->filter) {
        return 0;
    }
    pw.filter_add_listener(c->filter, &c->on_filter, &events, c);
    return pw.filter_connect(c->filter, FILTER_REAL_TIME | FILTER_OWN_LATENCY, NULL, 0) >= 0;
}

uint32_t tpw_node_id(tpw_client *c) {
    LOCKED(c);
    return pw.filter_get_node_id(c->filter);
}

static own_port *add_port(tpw_client *c, own_port facts, const tpw_dict *dict) {
    own_port *port = pw.filter_add_port(c->filter, facts.side, PORT_MAP_BUFFERS, sizeof facts, pw.properties_new_dict(dict), NULL, 0);
    if (port) {
        *port = facts;
    }
    return port;
}

int tpw_add_audio(tpw_client *c, int side, const tpw_dict *dict) {
    LOCKED(c);
    int n = c->count[side];
    if (n == TPW_MOST_PORTS) {
        return 0;
    }
    if (!c->spare[side][n]) {
        c->spare[side][n] = calloc(TPW_MOST_FRAMES, sizeof(float));
    }
    c->audio[side][n] = c->spare[side][n] ? add_port(c, (own_port){side, n, 1}, dict) : NULL;
    return c->audio[side][n] ? ++c->count[side] : 0;
}

int tpw_add_midi(tpw_client *c, int side, int number, const tpw_dict *dict) {
    LOCKED(c);
    if (!c->midi[side][number]) {
        c->midi[side][number] = add_port(c, (own_port){side, number, 0}, dict);
    }
    return c->midi[side][number] != NULL;
}

void tpw_set_param(tpw_client *c, int side, int port, const void *param) {
    LOCKED(c);
    const pod *params[] = {param};
    pw.filter_update_params(c->filter, c->audio[side][port], params, 1);
}

void *tpw_link(tpw_client *c, const tpw_dict *link) {
    LOCKED(c);
    return CALL(core_methods, c->core, create, "link-factory", "PipeWire:Interface:Link", INTERFACE_VERSION, link, 0);
}

void tpw_release(tpw_client *c, void *request) {
    LOCKED(c);
    pw.proxy_destroy(request);
}

void tpw_destroy(tpw_client *c, uint32_t id) {
    LOCKED(c);
    CALL(registry_methods, c->registry, destroy, id);
}
