#include "jack.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "_cgo_export.h"

#ifdef _WIN32
#include <windows.h>
#define OPEN(name) ((void *)LoadLibraryA(name))
#define FIND(library, name) ((void *)GetProcAddress(library, name))
static const char *const libraries[] = {"libjack64.dll"};
#else
#include <dlfcn.h>
#define OPEN(name) dlopen(name, RTLD_NOW)
#define FIND(library, name) dlsym(library, name)
static const char *const libraries[] = {
#ifdef __APPLE__
    "/opt/homebrew/lib/libjack.0.dylib", "/usr/local/lib/libjack.0.dylib",
#else
    "libjack.so.0",
#endif
};
#endif

enum { NO_START_SERVER = 1, IS_INPUT = 1, IS_OUTPUT = 2, IS_PHYSICAL = 4 };
#define AUDIO "32 bit float mono audio"

#define CALLS(X)                                                                          \
    X(void *, client_open, (const char *, int, int *, ...))                               \
    X(int, client_close, (void *))                                                        \
    X(int, activate, (void *))                                                            \
    X(uint32_t, get_sample_rate, (void *))                                                \
    X(uint32_t, get_buffer_size, (void *))                                                \
    X(int, set_process_callback, (void *, int (*)(uint32_t, void *), void *))             \
    X(int, set_buffer_size_callback, (void *, int (*)(uint32_t, void *), void *))         \
    X(int, set_xrun_callback, (void *, int (*)(void *), void *))                          \
    X(int, set_latency_callback, (void *, void (*)(int, void *), void *))                 \
    X(void, on_shutdown, (void *, void (*)(void *), void *))                              \
    X(void, set_error_function, (void (*)(const char *)))                                 \
    X(void, set_info_function, (void (*)(const char *)))                                  \
    X(void *, port_register, (void *, const char *, const char *, unsigned long, unsigned long)) \
    X(void *, port_get_buffer, (void *, uint32_t))                                        \
    X(const char *, port_name, (const void *))                                            \
    X(int, port_connected, (const void *))                                                \
    X(void, port_get_latency_range, (void *, int, tj_range *))                            \
    X(void, port_set_latency_range, (void *, int, tj_range *))                            \
    X(int, recompute_total_latencies, (void *))                                           \
    X(const char **, get_ports, (void *, const char *, const char *, unsigned long))      \
    X(int, connect, (void *, const char *, const char *))                                 \
    X(void, free, (void *))

static struct {
#define DECLARE(result, name, arguments) result(*name) arguments;
    CALLS(DECLARE)
} jack;

// The gate keeps Go code from running while the client closes, because libjack
// then cancels its threads wherever they are.
enum { CLOSED = 1 << 30 };

struct tj_client {
    void *handle;
    uintptr_t owner;
    void *port[2][TJ_MOST_PORTS];
    uint32_t rate;
    atomic_int count[2], gate, lost;
    atomic_uint block, xruns;
    tj_cycle cycle;
};

static void ignore(const char *message) { (void)message; }

int tj_load(void) {
    void *library = NULL;
    for (size_t i = 0; !library && i < sizeof libraries / sizeof *libraries; i++) {
        library = OPEN(libraries[i]);
    }
#define LOAD(result, name, arguments) \
    if (!library || !(jack.name = FIND(library, "jack_" #name))) return 0;
    CALLS(LOAD)
    jack.set_error_function(ignore);
    jack.set_info_function(ignore);
    return 1;
}

tj_client *tj_open(void) {
    int status;
    tj_client *c = calloc(1, sizeof *c);
    if (!c || !(c->handle = jack.client_open("tutti", NO_START_SERVER, &status))) {
        free(c);
        return NULL;
    }
    c->rate = jack.get_sample_rate(c->handle);
    c->block = jack.get_buffer_size(c->handle);
    return c;
}

static int on_process(uint32_t frames, void *self) {
    tj_client *c = self;
    c->cycle.frames = frames;
    for (int side = TJ_IN; side <= TJ_OUT; side++) {
        c->cycle.count[side] = c->count[side];
        for (int i = 0; i < c->cycle.count[side]; i++) {
            c->cycle.buffer[side][i] = jack.port_get_buffer(c->port[side][i], frames);
        }
    }
    if (c->gate++ < CLOSED) {
        tuttiJackProcess(c->owner, &c->cycle);
    }
    c->gate--;
    return 0;
}

static void on_latency(int mode, void *self) {
    tj_client *c = self;
    if (c->gate++ < CLOSED) {
        tuttiJackLatency(c->owner, mode);
    }
    c->gate--;
}

static int on_block(uint32_t frames, void *self) {
    ((tj_client *)self)->block = frames;
    return 0;
}

static int on_xrun(void *self) {
    ((tj_client *)self)->xruns++;
    return 0;
}

static void on_shutdown(void *self) { ((tj_client *)self)->lost = 1; }

int tj_start(tj_client *c, uintptr_t owner) {
    c->owner = owner;
    jack.set_process_callback(c->handle, on_process, c);
    jack.set_latency_callback(c->handle, on_latency, c);
    jack.set_buffer_size_callback(c->handle, on_block, c);
    jack.set_xrun_callback(c->handle, on_xrun, c);
    jack.on_shutdown(c->handle, on_shutdown, c);
    return jack.activate(c->handle) == 0;
}

void tj_close(tj_client *c) {
    for (c->gate += CLOSED; c->gate != CLOSED;) {
        usleep(200);
    }
    jack.client_close(c->handle);
    free(c);
}

tj_state tj_look(tj_client *c) {
    return (tj_state){c->rate, c->block, c->xruns, c->lost, {c->count[TJ_IN], c->count[TJ_OUT]}};
}

int tj_physical(tj_client *c, int side, int n, char *name, int size) {
    const char **all = jack.get_ports(c->handle, NULL, AUDIO, IS_PHYSICAL | (side == TJ_IN ? IS_OUTPUT : IS_INPUT));
    int length = 0;
    for (int i = 0; all && all[i] && i <= n; i++) {
        length = i == n ? snprintf(name, size, "%s", all[i]) : 0;
    }
    if (all) {
        jack.free(all);
    }
    return length < size ? length : 0;
}

int tj_add_port(tj_client *c, int side) {
    char name[16];
    int n = c->count[side];
    snprintf(name, sizeof name, side == TJ_IN ? "in_%d" : "out_%d", n + 1);
    if (n == TJ_MOST_PORTS ||
        !(c->port[side][n] = jack.port_register(c->handle, name, AUDIO, side == TJ_IN ? IS_INPUT : IS_OUTPUT, 0))) {
        return 0;
    }
    return ++c->count[side];
}

void tj_connect(tj_client *c, int side, int port, const char *other) {
    const char *own = jack.port_name(c->port[side][port]);
    jack.connect(c->handle, side == TJ_IN ? other : own, side == TJ_IN ? own : other);
}

int tj_connected(tj_client *c, int side, int port) { return jack.port_connected(c->port[side][port]); }

tj_range tj_read_latency(tj_client *c, int side, int port) {
    tj_range range = {0, 0};
    jack.port_get_latency_range(c->port[side][port], side, &range);
    return range;
}

void tj_publish_latency(tj_client *c, int side, int port, tj_range range) {
    jack.port_set_latency_range(c->port[side][port], !side, &range);
}

void tj_recompute(tj_client *c) { jack.recompute_total_latencies(c->handle); }
