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
enum { TP_TEXT_ROOM = 3 * 128 + 1 }; // holds 128 units of UTF-16 as UTF-8

typedef enum { TP_NUMBER, TP_INTEGER, TP_SWITCH, TP_CHOICE, TP_FILE } tp_kind;
typedef enum { TP_ORDINARY, TP_TRIGGER, TP_ENABLE, TP_BYPASS, TP_PROGRAM } tp_purpose;
typedef enum { TP_IN, TP_SIDE, TP_OUT, TP_OTHER } tp_role;

// The needs of a plugin, which the main thread has to attend to.
enum {
    TP_SERVE = 1,
    TP_RESTART = 2,
    TP_EDITED = 4,
    TP_MAYBE_DIRTY = 8,
    TP_CLOSE_EDITOR = 16,
    TP_RELOAD = 32, // it is to be unloaded, and made again with its state
};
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
    // Once a plugin has been activated, load reports the values that it changes with tp_edit.
    // No block is under way meanwhile, unless the plugin loads_live.
    const char *(*load)(tp_plugin *, tp_bytes);
    tp_bytes (*save)(tp_plugin *);
    const char *(*activate)(tp_plugin *);
    void (*deactivate)(tp_plugin *);
    void (*process)(tp_plugin *); // audio thread
    void (*serve)(tp_plugin *);
    const char *(*open_editor)(tp_plugin *);
    void (*close_editor)(tp_plugin *);
    void (*close)(tp_plugin *); // also after list, or a failure

    // flush hands over the changed values with no audio, while no block is under way. It returns
    // false if they have to wait for a block.
    bool (*flush)(tp_plugin *);

    // The rest may be NULL.
    // reread describes the buses and the parameters anew, while no block is under way.
    void (*reread)(tp_plugin *);
    // spell writes the plugin's own text for a value, and parse reads such a text.
    bool (*spell)(tp_plugin *, int param, double value, char text[static TP_TEXT_ROOM]);
    bool (*parse)(tp_plugin *, int param, const char *text, double *value);
    void (*set_file)(tp_plugin *, int param, const char *path);
    // These take a source that was given to tp_add_preset. A format either turns a preset into a
    // state, which is empty if that fails, or has the plugin load it, as load would.
    tp_bytes (*read_preset)(tp_plugin *, const char *source);
    const char *(*load_preset)(tp_plugin *, const char *source);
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
    bool loads_live; // it may be given a state while it plays
    bool has_played; // it has been activated
    // Its buses or its parameters are no longer as they were described, so it needs a reread.
    atomic_bool outdated;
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

// sounds.c: for Go.
bool tp_flush(tp_plugin *);
bool tp_outdated(tp_plugin *);
void tp_reread(tp_plugin *);
void tp_forget_needs(tp_plugin *, uint32_t needs);
bool tp_spell(tp_plugin *, int param, double value, char *text);
bool tp_parse(tp_plugin *, int param, const char *text, double *value);
void tp_set_file(tp_plugin *, int param, const char *path);
tp_bytes tp_read_preset(tp_plugin *, const char *source);
const char *tp_load_preset(tp_plugin *, const char *source);

// A parameter, in the plugin's own units.
typedef struct {
    const char *key, *label, *unit, *group;
    tp_kind kind;
    tp_purpose purpose;
    double min, max, initial;
    bool logarithmic, hidden;
    // It is one of LV2's properties, which the plugin holds itself and saves in its state.
    bool property;
} tp_param;

// about.c: how an adapter tells Go of a plugin. The texts are copied, and may be NULL.
void tp_found(tp_plugin *, const char *id, const char *title);
void tp_describe(tp_plugin *, const char *title, const char *vendor, const char *tags);
int tp_add_param(tp_plugin *, tp_param);                              // returns its index; tp_reserve comes first
void tp_add_choice(tp_plugin *, const char *label, double level);     // to the latest parameter
// A preset's source is whatever the adapter needs to find it again, or NULL if it is only values.
void tp_add_preset(tp_plugin *, const char *name, const char *bank, const char *source);
void tp_add_preset_value(tp_plugin *, const char *key, double value); // to the latest preset
// tp_preset_files returns the files at or below a path, one to a line. The caller frees that.
char *tp_preset_files(tp_plugin *, const char *path);
void tp_rename_param(tp_plugin *, int param, const char *label, const char *unit, const char *group);
void tp_file_changed(tp_plugin *, int param, const char *path); // the plugin has loaded another file
void tp_file_wanted(tp_plugin *, int param);                    // it wants the user to choose one

// tp_path is for any thread but the audio one. It returns a path that the caller frees, or NULL.
typedef enum { TP_MAKE_PATH, TP_PATH_TO_STATE, TP_PATH_FROM_STATE } tp_path_kind;
char *tp_path(tp_plugin *, tp_path_kind, const char *path);

// The source of a preset that is a value of the plugin's program parameter.
#define TP_PROGRAM_SOURCE "program"

// services.c: for the adapters.
extern _Thread_local bool tp_on_audio;
void *tp_alloc(tp_plugin *, size_t count, size_t size); // zeroed; it lasts as long as the plugin
float *tp_buffer(tp_plugin *, tp_role);                 // one channel
void tp_reserve(tp_plugin *, int params);
const char *tp_fail(tp_plugin *, const char *format, ...);
void tp_append(tp_bytes *, const void *data, size_t size);
void tp_need(tp_plugin *, uint32_t needs);            // any thread
void tp_edit(tp_plugin *, int param, double value);   // any thread
void tp_outdate(tp_plugin *);                         // any thread; a reread follows
uint64_t tp_digest(uint64_t so_far, double);          // sums up figures, to tell later whether any has changed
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
