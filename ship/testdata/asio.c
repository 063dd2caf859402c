// An ASIO driver for tests, with no hardware. Each of its nine inputs hears the output of the same
// number, exactly as late as the latencies that it states. A tenth output leads nowhere.
//
// The two ends of each loop have different sample types, so a host's mistake cannot cancel out.
// It starts with a preferred block of 256. Its control panel makes that 512, and asks for a reset.
// A host that breaks a rule of the interface is ended.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <windows.h>

enum { INPUTS = 9, OUTPUTS = 10, MOST_BLOCK = 2048, RING = 8192, IN_EXTRA = 13, OUT_EXTRA = 29 };
enum { FINE = 0, NOT_THERE = -1000, INVALID = -998, ASK_HANDLED = 1, RESET = 3 };

static const struct {
    int32_t type, size, bits;
} types[INPUTS] = {{16, 2, 16}, {17, 3, 24}, {18, 4, 32}, {19, 4, 0}, {20, 8, 0}, {24, 4, 16}, {25, 4, 18}, {26, 4, 20}, {27, 4, 24}};

typedef struct {
    int32_t is_input, index;
    void *halves[2];
} buffer_record;

typedef struct {
    int32_t index, is_input, is_active, group, type;
    char name[32];
} channel_record;

typedef struct {
    void (*on_switch)(int32_t half, int32_t direct);
    void (*on_rate)(double);
    int32_t (*on_message)(int32_t selector, int32_t value, void *, double *);
    void *(*on_timed_switch)(void *, int32_t half, int32_t direct);
} callbacks;

static int32_t preferred = 256, block;
static double rate = 48000;
static DWORD control_thread;
static bool is_loaded;
static volatile bool is_running, is_signalled;
static HANDLE player;
static const callbacks *host;
static unsigned char buffers[2][OUTPUTS][2][MOST_BLOCK * 8]; // by is_input, channel and half
static double cables[INPUTS][RING];

static void require(bool kept, const char *rule) {
    if (!kept) {
        fprintf(stderr, "the host has broken a rule: %s\n", rule);
        TerminateProcess(GetCurrentProcess(), 3);
    }
}

static void controlled(void) { require(GetCurrentThreadId() == control_thread, "one thread controls the driver"); }

static int kind_of(bool is_input, int channel) { return (channel + is_input) % INPUTS; }

static double read_sample(int kind, const unsigned char *buffer, int frame) {
    const unsigned char *at = buffer + frame * types[kind].size;
    if (types[kind].bits == 0) {
        return types[kind].size == 8 ? *(double *)at : *(float *)at;
    }
    int32_t n = types[kind].size == 2 ? *(int16_t *)at : types[kind].size == 4 ? *(int32_t *)at : at[0] + 256 * at[1] + 65536 * (int8_t)at[2];
    return ldexp(n, 1 - types[kind].bits);
}

static void write_sample(int kind, unsigned char *buffer, int frame, double x) {
    unsigned char *at = buffer + frame * types[kind].size;
    if (types[kind].bits != 0) {
        int32_t n = lround(ldexp(x, types[kind].bits - 1));
        memcpy(at, &n, types[kind].size);
    } else if (types[kind].size == 8) {
        *(double *)at = x;
    } else {
        *(float *)at = x;
    }
}

// It waits for the host, so a stalled machine delays blocks and drops none.
static DWORD WINAPI play(void *unused) {
    unsigned trip = 2 * block + IN_EXTRA + OUT_EXTRA;
    memset(cables, 0, sizeof cables);
    for (unsigned frame = 0, half = 0; is_running; frame += block, half ^= 1) {
        for (int c = 0; c < INPUTS; c++) {
            for (int i = 0; i < block; i++) {
                write_sample(kind_of(true, c), buffers[true][c][half], i, cables[c][(frame + i - trip) % RING]);
            }
        }
        is_signalled = false;
        host->on_switch(half, true);
        require(is_signalled, "output ready is called after each block");
        for (int c = 0; c < INPUTS; c++) {
            for (int i = 0; i < block; i++) {
                cables[c][(frame + i) % RING] = read_sample(kind_of(false, c), buffers[false][c][half], i);
            }
        }
        Sleep(1000 * block / rate);
    }
    return 0;
}

static int32_t absent(void *self) { return NOT_THERE; }
static ULONG hold(void *self) { return 1; }

static ULONG release(void *self) {
    controlled();
    require(!host, "the buffers are freed before the driver is released");
    is_loaded = false;
    return 0;
}

static int32_t initialize(void *self, HWND window) {
    controlled();
    return !getenv("ASIO_UNPLUGGED");
}

static void last_error(void *self, char *text) { strcpy(text, getenv("ASIO_UNPLUGGED") ? "The cable is out" : ""); }

static int32_t start(void *self) {
    controlled();
    require(host && !is_running, "start comes once, after the buffers");
    is_running = true;
    player = CreateThread(NULL, 0, play, NULL, 0, NULL);
    return FINE;
}

static int32_t stop(void *self) {
    controlled();
    is_running = false;
    WaitForSingleObject(player, INFINITE);
    CloseHandle(player);
    return FINE;
}

static int32_t count_channels(void *self, int32_t *in, int32_t *out) {
    *in = INPUTS;
    *out = OUTPUTS;
    return FINE;
}

static int32_t latencies(void *self, int32_t *in, int32_t *out) {
    controlled();
    require(host, "latencies are read after the buffers are made");
    *in = block + IN_EXTRA;
    *out = block + OUT_EXTRA;
    return FINE;
}

static int32_t block_sizes(void *self, int32_t *least, int32_t *most, int32_t *best, int32_t *step) {
    *least = 64;
    *most = MOST_BLOCK;
    *best = preferred;
    *step = -1;
    return FINE;
}

static int32_t test_rate(void *self, double hz) { return hz == 44100 || hz == 48000 ? FINE : INVALID; }

static int32_t get_rate(void *self, double *hz) {
    *hz = rate;
    return FINE;
}

static int32_t set_rate(void *self, double hz) {
    require(test_rate(self, hz) == FINE, "a rate is tested before it is set");
    rate = hz;
    return FINE;
}

static int32_t describe(void *self, channel_record *c) {
    c->type = types[kind_of(c->is_input, c->index)].type;
    return FINE;
}

static int32_t create_buffers(void *self, buffer_record *records, int32_t count, int32_t frames, const callbacks *given) {
    controlled();
    require(frames >= 64 && frames <= MOST_BLOCK && (frames & (frames - 1)) == 0, "the block is one that is offered");
    require(given->on_message(ASK_HANDLED, RESET, NULL, NULL) == 1, "a reset is handled");
    for (buffer_record *r = records; r < records + count; r++) {
        r->halves[0] = buffers[r->is_input][r->index][0];
        r->halves[1] = buffers[r->is_input][r->index][1];
    }
    block = frames;
    host = given;
    return FINE;
}

static int32_t free_buffers(void *self) {
    controlled();
    require(!is_running, "stop comes before the buffers are freed");
    host = NULL;
    return FINE;
}

// A timer fires only if the host passes messages on.
static void CALLBACK apply_panel(HWND window, UINT message, UINT_PTR timer, DWORD time) {
    KillTimer(NULL, timer);
    preferred = 512;
    host->on_rate(rate);
    require(host->on_message(RESET, 0, NULL, NULL) == 1, "a reset is accepted");
}

static int32_t show_panel(void *self) {
    controlled();
    SetTimer(NULL, 0, 20, apply_panel);
    return FINE;
}

static int32_t output_ready(void *self) {
    is_signalled = true;
    return FINE;
}

static void *methods[] = {
    absent, hold, release, initialize, absent, absent, last_error, start, stop, count_channels, latencies, block_sizes,
    test_rate, get_rate, set_rate, absent, absent, absent, describe, create_buffers, free_buffers, show_panel, absent, output_ready,
};
static void **driver = methods;

static HRESULT create(void *self, void *outer, const GUID *face, void **made) {
    APTTYPE apartment;
    APTTYPEQUALIFIER qualifier;
    CoGetApartmentType(&apartment, &qualifier);
    require(apartment == APTTYPE_STA || apartment == APTTYPE_MAINSTA, "the driver is made in a single-threaded apartment");
    require(!is_loaded, "the driver is released before it is made again");
    is_loaded = true;
    control_thread = GetCurrentThreadId();
    *made = &driver;
    return S_OK;
}

static void *factory_methods[] = {absent, hold, hold, create, absent};
static void **factory = factory_methods;

__declspec(dllexport) HRESULT WINAPI DllGetClassObject(REFCLSID class, REFIID face, void **made) {
    *made = &factory;
    return S_OK;
}
