// Shared by the parts of the VST 3 adapter. Calls go one way: from vst3.c to host.c, state.c and
// process.c, and from those to params.c, units.c, text.c, message.c and stream.c.
#pragma once

#include "native.h"
#include "object.h"

enum { VST3_LAW_POINTS = 257, VST3_MOST_POINTS = 16 };

// A plugin counts in shares of a parameter's range, and Tutti in plain values.
typedef struct {
    uint32_t id;
    int shown;   // its index in Tutti, or -1
    int steps;   // 0 if it has none
    bool program; // setting it sets the others
    double min, max;
    double *law; // plain values at even shares, unless they lie on a line
    _Atomic double for_controller; // a share that the controller has yet to be told of, or NaN
} vst3_param;

typedef struct {
    const struct v3_curve_table *table;
    uint32_t id;
    int count;
    struct { int32_t frame; double share; } points[VST3_MOST_POINTS];
} vst3_curve;

typedef struct {
    const struct v3_curves_table *table;
    int count, room;
    vst3_curve *curves;
} vst3_curves;

typedef struct {
    const struct v3_events_table *table;
    int count;
    v3_event events[TP_MOST_HEARD];
} vst3_events;

typedef struct {
    const struct v3_stream_table *table;
    tp_bytes bytes;
    size_t at;
} vst3_stream;

typedef struct {
    tp_plugin base;
    tp_library *library;
    v3_factory factory;
    v3_component component;
    v3_processor processor;
    v3_controller controller;
    v3_connection ends[2];
    v3_view view;
    bool begun;    // the component is initialised
    bool separate; // the controller is an object of its own, and is initialised
    bool attached; // the view is in a window
    const struct v3_handler_table *handler;
    const struct v3_handler2_table *handler2;
    const struct v3_frame_table *frame;

    int all;                              // how many parameters it has, hidden ones included
    vst3_param *param;                    // all of them, in order of their ids
    vst3_param **shown;                   // those that Tutti lists, by their index there
    vst3_param *(*controls)[V3_CONTROLS]; // the parameter for each MIDI channel and controller, or NULL
    atomic_bool new_values, new_names;
    uint64_t param_digest; // of all about the parameters that a new name leaves the same

    v3_block block;
    vst3_curves changes_in, changes_out;
    vst3_events heard, said;
    int64_t told; // the steady count when the controller was last woken
    bool untold;  // there are values that it has not been woken for
} vst3;

// host.c: the objects that a plugin gets from Tutti.
extern const struct v3_host_table *const vst3_host;
void vst3_make_handlers(vst3 *);

// stream.c
vst3_stream vst3_stream_of(tp_bytes);

// message.c
v3_result vst3_create_message(void *, const v3_id *, const v3_id *, void **);

// text.c
char *vst3_to_utf8(const v3_text, char out[static TP_TEXT_ROOM]);
void vst3_from_utf8(const char *, v3_text out);

// units.c
char *vst3_unit_name(vst3 *, int32_t unit, char out[static TP_TEXT_ROOM]);
void vst3_describe_programs(vst3 *, const vst3_param *, const v3_param *, const char *key);

// params.c
void vst3_describe_params(vst3 *);
void vst3_serve_params(vst3 *);
void vst3_read_values(vst3 *); // after it has been given a state
bool vst3_spell(tp_plugin *, int param, double value, char text[static TP_TEXT_ROOM]);
bool vst3_parse(tp_plugin *, int param, const char *text, double *value);
vst3_param *vst3_find(vst3 *, uint32_t id);                  // any thread
double vst3_share(const vst3_param *, double plain);         // any thread
double vst3_plain(vst3 *, const vst3_param *, double share);

// state.c
const char *vst3_load(tp_plugin *, tp_bytes);
tp_bytes vst3_save(tp_plugin *);

// process.c
void vst3_make_lists(vst3 *);
void vst3_process(tp_plugin *);
