// Shared by the parts of the VST 3 adapter.
#pragma once

#include "native.h"
#include "vst3_abi.h"

// The struct that holds an object, from the pointer that a method gets.
#define HOLDER(type, field, self) ((type *)((char *)(self)-offsetof(type, field)))

enum { VST3_LAW_POINTS = 257, VST3_MOST_POINTS = 16 };

// A plugin counts in shares of a parameter's range, and Tutti in plain values.
typedef struct {
    uint32_t id;
    int shown;   // its index in Tutti, or -1
    int steps;   // 0 if it has none
    double min, max;
    double *law; // plain values at even shares, unless they lie on a line
    _Atomic double for_controller; // a share, or NaN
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
    bool begun, separate, attached;
    const struct v3_handler_table *handler;
    const struct v3_handler2_table *handler2;
    const struct v3_frame_table *frame;

    int all;
    vst3_param *param, **shown; // the first in order of their ids
    vst3_param *(*controls)[V3_CONTROLS]; // by MIDI channel
    atomic_bool new_values;

    v3_block block;
    vst3_curves changes_in, changes_out;
    vst3_events heard, said;
    int64_t told; // the steady count when the controller was last woken
    bool untold;
} vst3;

// vst3_host.c: the objects that a plugin gets from Tutti.
extern const struct v3_host_table *const vst3_host;
void vst3_furnish(vst3 *);
vst3_stream vst3_stream_of(tp_bytes);
v3_result vst3_refuse(void *, const v3_id *, void *);
uint32_t vst3_count_nothing(void *);

// vst3_message.c
v3_result vst3_create(void *, const v3_id *, const v3_id *, void **);

// vst3_params.c
void vst3_describe_params(vst3 *);
vst3_param *vst3_find(vst3 *, uint32_t id);                  // any thread
double vst3_share(const vst3_param *, double plain);         // any thread
double vst3_plain(vst3 *, const vst3_param *, double share);

// vst3_process.c
void vst3_make_lists(vst3 *);
void vst3_process(tp_plugin *);
