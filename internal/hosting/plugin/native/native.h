// What the three formats have in common. Each is an adapter from its own ABI to
// a tp_plugin, and Go sees nothing else.
//
// All functions are for the main thread, unless they say otherwise.
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "loop.h"

enum { TP_MOST_HEARD = 2048, TP_MOST_SAID = 1024 };

typedef enum { TP_NUMBER, TP_INTEGER, TP_SWITCH, TP_CHOICE } tp_kind;
typedef enum { TP_IN, TP_SIDE, TP_OUT, TP_OTHER } tp_role;

// The needs of a plugin, which the main thread has to attend to.
enum { TP_SERVE = 1, TP_RESTART = 2, TP_EDITED = 4, TP_MAYBE_DIRTY = 8, TP_CLOSE_EDITOR = 16 };
// The requests that a plugin may make of the transport.
enum { TP_PLAY = 1, TP_PAUSE = 2, TP_TOGGLE_PLAY = 4, TP_REWIND = 8, TP_RECORD = 16, TP_END_TAKE = 32, TP_TOGGLE_RECORD = 64 };

typedef struct {
    int32_t frame;
    uint8_t status, data1, data2;
} tp_midi;

typedef struct {
    double tempo, beat, bar_start; // in quarter notes
    int64_t position, steady;      // in frames; the second never stops
    int32_t bar, count, unit;
    bool playing, recording, counting_in;
} tp_time;

// tp_block belongs to the audio thread.
typedef struct {
    int frames;
    tp_time time;
    int changes, *changed; // parameters whose value is new
    int heard, said;
    tp_midi hears[TP_MOST_HEARD], says[TP_MOST_SAID];
    // From the plugin, as of the end of the block.
    uint32_t latency, wishes;
} tp_block;

typedef struct {
    uint8_t *data;
    size_t size;
} tp_bytes;

typedef struct tp_window tp_window;

// A function that can fail returns NULL or the reason.
typedef struct {
    size_t size; // of the adapter's struct for a plugin, which begins with a tp_plugin
    // Whether a plugin's processor learns of an edit in its editor by itself.
    bool hears_editor;
    // list calls tp_found for each plugin in the bundle, and open calls tp_describe and
    // tp_add_param for the one with that id.
    const char *(*list)(tp_plugin *, const char *bundle, const char *binary);
    const char *(*open)(tp_plugin *, const char *bundle, const char *binary, const char *id);
    const char *(*load)(tp_plugin *, tp_bytes); // while it is not active
    tp_bytes (*save)(tp_plugin *);
    const char *(*activate)(tp_plugin *);
    void (*deactivate)(tp_plugin *);
    void (*process)(tp_plugin *); // audio thread
    void (*serve)(tp_plugin *);
    const char *(*open_editor)(tp_plugin *);
    void (*close_editor)(tp_plugin *);
    void (*close)(tp_plugin *); // also after list, or a failure
} tp_format;

struct tp_plugin {
    const tp_format *format;
    tp_loop *loop;   // of the main thread that has made it
    uintptr_t owner; // a handle to Go's description of it
    double rate;
    int max_block;
    bool offline;
    const char *presets; // in a scan, the bundles that may hold its presets, one to a line

    bool instrument, hears, speaks, keeps, has_editor;
    // Whether it has to run before its latency is known, even with no value changed.
    bool reports_late;
    int channels[TP_OTHER]; // how many channels each role has, up to two
    float *audio[TP_OTHER][2];
    int params;
    double *value; // in the plugin's own units
    tp_block block;

    tp_window *window;
    void **allocations;
    int allocated;
    char reason[400];
    _Atomic uint32_t needs, wishes, latency;
    _Atomic double *edit; // for each parameter, the value that the plugin has set and Go has yet to take, or NaN
};

// native.c: for Go.
tp_plugin *tp_new(const tp_format *, uintptr_t owner, double rate, int max_block, bool offline);
const char *tp_list(tp_plugin *, const char *bundle, const char *binary);
const char *tp_open(tp_plugin *, const char *bundle, const char *binary, const char *id);
const char *tp_load(tp_plugin *, void *data, size_t size);
tp_bytes tp_save(tp_plugin *);
const char *tp_activate(tp_plugin *);
void tp_deactivate(tp_plugin *);
uint32_t tp_process(tp_plugin *); // audio thread; returns what it needs
uint32_t tp_serve(tp_plugin *);   // returns what is left for Go to do
double tp_take_edit(tp_plugin *, int param);
uint32_t tp_latency(tp_plugin *);
const char *tp_show(tp_plugin *, const char *title);
void tp_hide(tp_plugin *);
void tp_free(tp_plugin *);

// A parameter, in the plugin's own units.
typedef struct {
    const char *key, *label, *unit;
    tp_kind kind;
    double min, max, initial;
    bool logarithmic;
    bool program; // setting it sets the others
} tp_param;

// about.c: how an adapter tells Go of a plugin. The texts are copied, and may be NULL.
void tp_found(tp_plugin *, const char *id, const char *title);
void tp_describe(tp_plugin *, const char *title, const char *vendor, const char *tags);
int tp_add_param(tp_plugin *, tp_param);                              // returns its index; tp_reserve comes first
void tp_add_choice(tp_plugin *, const char *label, double level);     // to the latest parameter
void tp_add_preset(tp_plugin *, const char *name);
void tp_add_preset_value(tp_plugin *, const char *key, double value); // to the latest preset

// services.c: for the adapters.
extern _Thread_local bool tp_on_audio;
void *tp_alloc(tp_plugin *, size_t count, size_t size); // zeroed; it lasts as long as the plugin
float *tp_buffer(tp_plugin *, tp_role);                 // one channel
void tp_reserve(tp_plugin *, int params);
const char *tp_fail(tp_plugin *, const char *format, ...);
void tp_append(tp_bytes *, const void *data, size_t size);
void tp_need(tp_plugin *, uint32_t needs);            // any thread
void tp_edit(tp_plugin *, int param, double value);   // any thread
void tp_say(tp_plugin *, int frame, int status, int data1, int data2); // audio thread

// library.c. A library stays mapped for good: many cannot be unloaded safely.
typedef struct tp_library {
    struct tp_library *next;
    void *handle;
    atomic_int users; // the instances that have entered it
} tp_library;

tp_library *tp_library_open(tp_plugin *, const char *path); // NULL, with a reason
bool tp_library_leave(tp_library *);                        // counts one user less; true if that was the last
void *tp_symbol(tp_library *, const char *name);

// window_*.c: a top-level window for an editor. Its system is "x11", "win32" or NULL.
extern const char *const tp_window_system;
const char *tp_window_open(tp_plugin *, const char *title);
void *tp_window_handle(tp_window *);
void tp_window_resize(tp_window *, int width, int height);
void tp_window_raise(tp_window *);
void tp_window_close(tp_window *);
