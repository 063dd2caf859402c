// The part of CLAP 1's binary interface that Tutti uses. The order and the sizes
// of the fields are CLAP's; a test holds them against another rendering.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct { uint32_t major, minor, revision; } cl_version;

typedef struct cl_host {
    cl_version version;
    void *self;
    const char *name, *vendor, *url, *release;
    const void *(*extension)(const struct cl_host *, const char *id);
    void (*restart)(const struct cl_host *), (*wake)(const struct cl_host *), (*call_back)(const struct cl_host *);
} cl_host;

typedef struct {
    cl_version version;
    const char *id, *name, *vendor, *url, *manual, *support, *release, *summary;
    const char *const *tags;
} cl_about;

enum { CL_NOTE_ON = 0, CL_NOTE_OFF = 1, CL_VALUE = 5, CL_TRANSPORT = 9, CL_MIDI = 10 };

typedef struct { uint32_t size, frame; uint16_t space, kind; uint32_t flags; } cl_head;
typedef struct { cl_head head; int32_t note_id; int16_t port, channel, key; double velocity; } cl_note;
typedef struct { cl_head head; uint32_t id; void *cookie; int32_t note_id; int16_t port, channel, key; double value; } cl_value;
typedef struct { cl_head head; uint16_t port; uint8_t bytes[3]; } cl_midi;
typedef union { cl_head head; cl_note note; cl_value value; cl_midi midi; } cl_event;

// Beats and seconds are scaled by this.
#define CL_FIXED 2147483648.0
enum { CL_HAS_ALL_TIME = 15, CL_PLAYING = 16, CL_RECORDING = 32, CL_PRE_ROLL = 128 };

typedef struct {
    cl_head head;
    uint32_t flags;
    int64_t beat, seconds;
    double tempo, tempo_slope;
    int64_t loop[4], bar_start;
    int32_t bar;
    uint16_t count, unit;
} cl_transport;

typedef struct cl_events_in {
    void *self;
    uint32_t (*count)(const struct cl_events_in *);
    const cl_event *(*at)(const struct cl_events_in *, uint32_t);
} cl_events_in;

typedef struct cl_events_out {
    void *self;
    bool (*push)(const struct cl_events_out *, const cl_event *);
} cl_events_out;

typedef struct { float **floats; double **doubles; uint32_t channels, latency; uint64_t constant; } cl_bus;

typedef struct {
    int64_t steady;
    uint32_t frames;
    const cl_transport *transport;
    cl_bus *in, *out;
    uint32_t ins, outs;
    const cl_events_in *heard;
    const cl_events_out *said;
} cl_block;

typedef const struct cl_plugin *cl_self;

typedef struct cl_plugin {
    const cl_about *about;
    void *self;
    bool (*init)(cl_self);
    void (*destroy)(cl_self);
    bool (*activate)(cl_self, double rate, uint32_t least, uint32_t most);
    void (*deactivate)(cl_self);
    bool (*start)(cl_self);
    void (*stop)(cl_self), (*reset)(cl_self);
    int32_t (*process)(cl_self, const cl_block *); // 0 is a failure
    const void *(*extension)(cl_self, const char *id);
    void (*called_back)(cl_self);
} cl_plugin;

typedef struct cl_factory {
    uint32_t (*count)(const struct cl_factory *);
    const cl_about *(*about)(const struct cl_factory *, uint32_t);
    cl_self (*create)(const struct cl_factory *, const cl_host *, const char *id);
} cl_factory;

typedef struct {
    cl_version version;
    bool (*init)(const char *path);
    void (*deinit)(void);
    const void *(*factory)(const char *id);
} cl_entry;

// A plugin's extensions.

enum { CL_MAIN_PORT = 1, CL_OWN_NOTES = 1, CL_MIDI_NOTES = 2, CL_STEPPED = 1, CL_HIDDEN = 4, CL_READ_ONLY = 8, CL_BYPASS = 16 };
// What a plugin may say has changed about its parameters.
enum { CL_NEW_VALUES = 1, CL_NEW_TEXTS = 2, CL_NEW_NAMES = 4, CL_NEW_PARAMS = 8 };

typedef struct { uint32_t id; char name[256]; uint32_t flags, channels; const char *kind; uint32_t in_place; } cl_audio_port;
typedef struct { uint32_t id, dialects, preferred; char name[256]; } cl_note_port;
typedef struct { uint32_t id, flags; void *cookie; char name[256], group[1024]; double min, max, initial; } cl_param;

typedef struct {
    uint32_t (*count)(cl_self, bool input);
    bool (*describe)(cl_self, uint32_t, bool input, void *port);
} cl_ports;

typedef struct {
    uint32_t (*count)(cl_self);
    bool (*describe)(cl_self, uint32_t, cl_param *);
    bool (*value)(cl_self, uint32_t id, double *);
    bool (*spell)(cl_self, uint32_t id, double, char *, uint32_t room);
    bool (*parse)(cl_self, uint32_t id, const char *, double *);
    void (*flush)(cl_self, const cl_events_in *, const cl_events_out *);
} cl_params;

typedef struct cl_stream {
    void *self;
    int64_t (*move)(const struct cl_stream *, void *, uint64_t);
} cl_stream;

typedef struct { bool (*save)(cl_self, const cl_stream *), (*load)(cl_self, const cl_stream *); } cl_state;
typedef struct { uint32_t (*frames)(cl_self); } cl_latency;
typedef struct { void (*fire)(cl_self, uint32_t timer); } cl_timers;
typedef struct { void (*fire)(cl_self, int fd, uint32_t events); } cl_fds;
typedef struct { const char *system; void *handle; } cl_window;

typedef struct {
    bool (*supports)(cl_self, const char *system, bool floating);
    void *prefers;
    bool (*create)(cl_self, const char *system, bool floating);
    void (*destroy)(cl_self);
    void *scale;
    bool (*size)(cl_self, uint32_t *width, uint32_t *height);
    void *resizing[4];
    bool (*embed)(cl_self, const cl_window *);
    void *floating[2];
    bool (*show)(cl_self), (*hide)(cl_self);
} cl_editor;

// Presets. A provider tells an indexer where they are, and then a receiver what is there.

enum { CL_IN_FILE = 0, CL_IN_PLUGIN = 1 };

typedef struct { bool (*load)(cl_self, uint32_t where, const char *path, const char *key); } cl_preset_load;
typedef struct { const char *name, *summary, *suffix; } cl_file_type;
typedef struct { uint32_t flags; const char *name; uint32_t where; const char *path; } cl_location;
typedef struct { uint32_t flags; const char *id, *name; } cl_pack; // More follows, which Tutti does not read.
typedef struct { const char *format, *id; } cl_plugin_id;
typedef struct { cl_version version; const char *id, *name, *vendor; } cl_provider_about;

typedef struct cl_indexer {
    cl_version version;
    const char *name, *vendor, *url, *release;
    void *self;
    bool (*file_type)(const struct cl_indexer *, const cl_file_type *);
    bool (*location)(const struct cl_indexer *, const cl_location *);
    bool (*pack)(const struct cl_indexer *, const cl_pack *);
    const void *(*extension)(const struct cl_indexer *, const char *id);
} cl_indexer;

typedef struct cl_receiver {
    void *self;
    void (*error)(const struct cl_receiver *, int32_t code, const char *);
    bool (*begin)(const struct cl_receiver *, const char *name, const char *key);
    void (*plugin)(const struct cl_receiver *, const cl_plugin_id *);
    void (*pack)(const struct cl_receiver *, const char *id);
    void (*flags)(const struct cl_receiver *, uint32_t);
    void (*creator)(const struct cl_receiver *, const char *), (*summary)(const struct cl_receiver *, const char *);
    void (*times)(const struct cl_receiver *, uint64_t made, uint64_t changed);
    void (*tag)(const struct cl_receiver *, const char *);
    void (*extra)(const struct cl_receiver *, const char *key, const char *value);
} cl_receiver;

typedef struct cl_provider {
    const cl_provider_about *about;
    void *self;
    bool (*init)(const struct cl_provider *);
    void (*destroy)(const struct cl_provider *);
    bool (*read)(const struct cl_provider *, uint32_t where, const char *path, const cl_receiver *);
    void *extension;
} cl_provider;

typedef struct cl_providers {
    uint32_t (*count)(const struct cl_providers *);
    const cl_provider_about *(*about)(const struct cl_providers *, uint32_t);
    const cl_provider *(*create)(const struct cl_providers *, const cl_indexer *, const char *id);
} cl_providers;

// The host's. Those for latency and state are one cl_notice.

typedef void (*cl_notice)(const cl_host *);

typedef struct { void (*rescan)(const cl_host *, uint32_t), (*clear)(const cl_host *, uint32_t, uint32_t); cl_notice flush; } cl_host_params;
typedef struct { bool (*can)(const cl_host *, uint32_t flag); void (*rescan)(const cl_host *, uint32_t flags); } cl_host_ports;

typedef struct {
    void (*failed)(const cl_host *, uint32_t where, const char *path, const char *key, int32_t code, const char *why);
    void (*loaded)(const cl_host *, uint32_t where, const char *path, const char *key);
} cl_host_presets;

typedef struct { bool (*on_main)(const cl_host *), (*on_audio)(const cl_host *); } cl_host_threads;
typedef struct { bool (*add)(const cl_host *, uint32_t ms, uint32_t *timer), (*remove)(const cl_host *, uint32_t timer); } cl_host_timers;
typedef struct { bool (*add)(const cl_host *, int, uint32_t), (*change)(const cl_host *, int, uint32_t), (*remove)(const cl_host *, int); } cl_host_fds;

typedef struct {
    cl_notice hints;
    bool (*resize)(const cl_host *, uint32_t width, uint32_t height), (*show)(const cl_host *), (*hide)(const cl_host *);
    void (*closed)(const cl_host *, bool destroyed);
} cl_host_editor;

// A draft. Its first version ends before the last two.
typedef struct {
    cl_notice start, stop, resume, pause, toggle_play;
    void (*jump)(const cl_host *, int64_t beat);
    cl_notice loop[3];
    void (*record)(const cl_host *, bool);
    cl_notice toggle_record, tempo, metre;
} cl_host_transport;
