#include "jack.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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

// A signal cuts short libjack's wait for the server, which then fails what the server
// has done. The end of any child is such a signal. This holds them off for a scope.
#ifdef _WIN32
#define HOLD_SIGNALS
#else
#include <signal.h>
#define HOLD_SIGNALS sigset_t before __attribute__((cleanup(allow_signals))) = hold_signals()

static sigset_t hold_signals(void) {
    static const int held[] = {SIGCHLD, SIGURG, SIGINT, SIGTERM, SIGHUP, SIGWINCH};
    sigset_t set, before;
    sigemptyset(&set);
    for (size_t i = 0; i < sizeof held / sizeof *held; i++) {
        sigaddset(&set, held[i]);
    }
    pthread_sigmask(SIG_BLOCK, &set, &before);
    return before;
}

static void allow_signals(sigset_t *before) { pthread_sigmask(SIG_SETMASK, before, NULL); }
#endif

enum { NO_START_SERVER = 1, IS_INPUT = 1, IS_OUTPUT = 2, IS_PHYSICAL = 4 };
#define AUDIO "32 bit float mono audio"
#define MIDI "8 bit raw midi"

typedef struct {
    uint32_t time;
    size_t size;
    uint8_t *data;
} midi_event;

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
    X(int, port_flags, (const void *))                                                    \
    X(char *, get_client_name, (void *))                                                  \
    X(const char **, port_get_all_connections, (const void *, const void *))              \
    X(int, set_port_registration_callback, (void *, void (*)(uint32_t, int, void *), void *)) \
    X(int, port_connected, (const void *))                                                \
    X(void, port_get_latency_range, (void *, int, tj_range *))                            \
    X(void, port_set_latency_range, (void *, int, tj_range *))                            \
    X(int, recompute_total_latencies, (void *))                                           \
    X(const char **, get_ports, (void *, const char *, const char *, unsigned long))      \
    X(int, connect, (void *, const char *, const char *))                                 \
    X(int, port_disconnect, (void *, void *))                                             \
    X(void *, port_by_id, (void *, uint32_t))                                             \
    X(void *, port_by_name, (void *, const char *))                                       \
    X(int, port_is_mine, (const void *, const void *))                                    \
    X(int, set_port_connect_callback, (void *, void (*)(uint32_t, uint32_t, int, void *), void *)) \
    X(int, midi_event_get, (midi_event *, void *, uint32_t))                              \
    X(uint32_t, midi_get_event_count, (void *))                                           \
    X(void, midi_clear_buffer, (void *))                                                  \
    X(int, midi_event_write, (void *, uint32_t, const uint8_t *, size_t))                 \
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
    int failed_opens; // as counted when it was opened
    atomic_int count[2], gate, lost;
    atomic_uint block, xruns;
    _Atomic(void *) midi[2][TJ_MOST_PORTS];
    _Atomic uint64_t unplugged; // a bit for each MIDI input
    tj_cycle cycle;
};

// Once an open has failed, libjack takes the server for gone. The next open then cancels the
// threads of every client that is left, and frees those. Go cannot survive the first while
// such a thread is in its code, and a client must not be closed after the second.
static atomic_int failed_opens;

#ifdef _WIN32
static void allow_cancel(int allowed) { (void)allowed; }
#else
#include <pthread.h>
static void allow_cancel(int allowed) { pthread_setcancelstate(allowed ? PTHREAD_CANCEL_ENABLE : PTHREAD_CANCEL_DISABLE, NULL); }
#endif

// enter_gate counts a callback in, and reports whether it may still run Go code.
// leave_gate has to follow either way.
static int enter_gate(tj_client *c) {
    allow_cancel(0);
    return atomic_fetch_add(&c->gate, 1) < CLOSED;
}

static void leave_gate(tj_client *c) {
    atomic_fetch_sub(&c->gate, 1);
    allow_cancel(1);
}

static void ignore(const char *message) { (void)message; }

static int is_pipewire;

int tj_is_pipewire(void) { return is_pipewire; }

int tj_load(void) {
    void *library = NULL;
    for (size_t i = 0; !library && i < sizeof libraries / sizeof *libraries; i++) {
        library = OPEN(libraries[i]);
    }
    if (!library) {
        return 0;
    }
#define LOAD(result, name, arguments)         \
    jack.name = FIND(library, "jack_" #name); \
    if (!jack.name) return 0;
    CALLS(LOAD)
    const char *(*version)(void) = FIND(library, "jack_get_version_string");
    is_pipewire = version && strstr(version(), "PipeWire");
    jack.set_error_function(ignore);
    jack.set_info_function(ignore);
    return 1;
}

tj_client *tj_open(const char *name) {
    HOLD_SIGNALS;
    int status;
    tj_client *c = calloc(1, sizeof *c);
    if (!c) {
        return NULL;
    }
    c->handle = jack.client_open(name, NO_START_SERVER, &status);
    if (!c->handle) {
        failed_opens++;
        free(c);
        return NULL;
    }
    c->failed_opens = failed_opens;
    c->rate = jack.get_sample_rate(c->handle);
    c->block = jack.get_buffer_size(c->handle);
    return c;
}

static void read_midi(tj_client *c) {
    tj_event *next = c->cycle.event[TJ_IN];
    // Room is kept for one "unplugged" event from each port.
    tj_event *end = next + TJ_MOST_EVENTS - TJ_MOST_PORTS;
    uint64_t unplugged = atomic_exchange(&c->unplugged, 0);
    for (int i = 0; i < TJ_MOST_PORTS; i++) {
        void *port = c->midi[TJ_IN][i];
        void *buffer = port ? jack.port_get_buffer(port, c->cycle.frames) : NULL;
        midi_event e;
        for (uint32_t n = 0; buffer && n < jack.midi_get_event_count(buffer) && next < end; n++) {
            if (jack.midi_event_get(&e, buffer, n) == 0 && e.size > 0) {
                *next++ = (tj_event){e.time, i, e.size, e.data};
            }
        }
        if (unplugged >> i & 1) {
            *next++ = (tj_event){c->cycle.frames - 1, i, 0, NULL};
        }
    }
    c->cycle.events[TJ_IN] = next - c->cycle.event[TJ_IN];
    c->cycle.events[TJ_OUT] = 0;
}

static void write_midi(tj_client *c) {
    void *buffer[TJ_MOST_PORTS] = {0};
    for (int i = 0; i < TJ_MOST_PORTS; i++) {
        void *port = c->midi[TJ_OUT][i];
        buffer[i] = port ? jack.port_get_buffer(port, c->cycle.frames) : NULL;
        if (buffer[i]) {
            jack.midi_clear_buffer(buffer[i]);
        }
    }
    for (tj_event *e = c->cycle.event[TJ_OUT]; e < c->cycle.event[TJ_OUT] + c->cycle.events[TJ_OUT]; e++) {
        if (buffer[e->port]) {
            jack.midi_event_write(buffer[e->port], e->frame, e->data, e->size);
        }
    }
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
    read_midi(c);
    if (enter_gate(c)) {
        tuttiJackProcess(c->owner, &c->cycle);
    }
    leave_gate(c);
    write_midi(c);
    return 0;
}

static void on_latency(int mode, void *self) {
    tj_client *c = self;
    if (enter_gate(c)) {
        tuttiJackLatency(c->owner, mode);
    }
    leave_gate(c);
}

static int on_block(uint32_t frames, void *self) {
    ((tj_client *)self)->block = frames;
    return 0;
}

static int on_xrun(void *self) {
    ((tj_client *)self)->xruns++;
    return 0;
}

static void tell_change(tj_client *c, const char *gone) {
    if (enter_gate(c)) {
        tuttiJackChanged(c->owner, (char *)gone);
    }
    leave_gate(c);
}

static void on_port(uint32_t id, int added, void *self) {
    tj_client *c = self;
    void *gone = added ? NULL : jack.port_by_id(c->handle, id);
    tell_change(c, gone ? jack.port_name(gone) : NULL);
}

static void on_connect(uint32_t from, uint32_t to, int connected, void *self) {
    tj_client *c = self;
    (void)from;
    for (int i = 0; !connected && i < TJ_MOST_PORTS; i++) {
        if (c->midi[TJ_IN][i] && c->midi[TJ_IN][i] == jack.port_by_id(c->handle, to)) {
            c->unplugged |= (uint64_t)1 << i;
        }
    }
    tell_change(c, NULL);
}

static void on_shutdown(void *self) { ((tj_client *)self)->lost = 1; }

int tj_start(tj_client *c, uintptr_t owner) {
    HOLD_SIGNALS;
    c->owner = owner;
    jack.set_process_callback(c->handle, on_process, c);
    jack.set_latency_callback(c->handle, on_latency, c);
    jack.set_buffer_size_callback(c->handle, on_block, c);
    jack.set_xrun_callback(c->handle, on_xrun, c);
    jack.set_port_connect_callback(c->handle, on_connect, c);
    jack.set_port_registration_callback(c->handle, on_port, c);
    jack.on_shutdown(c->handle, on_shutdown, c);
    return jack.activate(c->handle) == 0;
}

void tj_close(tj_client *c) {
    HOLD_SIGNALS;
    c->gate += CLOSED;
    while (c->gate != CLOSED) {
        usleep(200);
    }
    if (c->failed_opens == failed_opens) {
        jack.client_close(c->handle);
        free(c);
    }
}

tj_state tj_get_state(tj_client *c) {
    return (tj_state){c->rate, c->block, c->xruns, c->lost, {c->count[TJ_IN], c->count[TJ_OUT]}};
}

const char **tj_list(tj_client *c, int side, int midi, int physical) {
    return jack.get_ports(c->handle, NULL, midi ? MIDI : AUDIO, (physical ? IS_PHYSICAL : 0) | (side == TJ_IN ? IS_OUTPUT : IS_INPUT));
}

void tj_free(const char **list) { jack.free(list); }

int tj_is_own_port(tj_client *c, const char *name) {
    void *port = jack.port_by_name(c->handle, name);
    return !port || jack.port_is_mine(c->handle, port);
}

static int join(tj_client *c, int side, void *port, const char *other) {
    HOLD_SIGNALS;
    const char *own = jack.port_name(port);
    return jack.connect(c->handle, side == TJ_IN ? other : own, side == TJ_IN ? own : other) == 0;
}

int tj_open_midi(tj_client *c, int side, int port, const char *other) {
    HOLD_SIGNALS;
    if (!c->midi[side][port]) {
        char name[16];
        snprintf(name, sizeof name, port ? "midi_%s_%d" : "midi_%s", side == TJ_IN ? "in" : "out", port);
        c->midi[side][port] = jack.port_register(c->handle, name, MIDI, side == TJ_IN ? IS_INPUT : IS_OUTPUT, 0);
    }
    return c->midi[side][port] && (!*other || join(c, side, c->midi[side][port], other));
}

int tj_midi_connected(tj_client *c, int side, int port) { return jack.port_connected(c->midi[side][port]); }

void tj_close_midi(tj_client *c, int side, int port) {
    HOLD_SIGNALS;
    jack.port_disconnect(c->handle, c->midi[side][port]);
}

int tj_add_port(tj_client *c, int side) {
    HOLD_SIGNALS;
    char name[16];
    int n = c->count[side];
    snprintf(name, sizeof name, side == TJ_IN ? "in_%d" : "out_%d", n + 1);
    if (n == TJ_MOST_PORTS) {
        return 0;
    }
    c->port[side][n] = jack.port_register(c->handle, name, AUDIO, side == TJ_IN ? IS_INPUT : IS_OUTPUT, 0);
    if (!c->port[side][n]) {
        return 0;
    }
    return ++c->count[side];
}

static void *own_port(tj_client *c, const char *own) {
    char name[512];
    snprintf(name, sizeof name, "%s:%s", jack.get_client_name(c->handle), own);
    return jack.port_by_name(c->handle, name);
}

void tj_connect(tj_client *c, const char *own, const char *other) {
    void *port = own_port(c, own);
    if (port) {
        join(c, jack.port_flags(port) & IS_INPUT ? TJ_IN : TJ_OUT, port, other);
    }
}

const char **tj_peers(tj_client *c, const char *own) {
    void *port = own_port(c, own);
    return port ? jack.port_get_all_connections(c->handle, port) : NULL;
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

void tj_recompute(tj_client *c) {
    HOLD_SIGNALS;
    jack.recompute_total_latencies(c->handle);
}
