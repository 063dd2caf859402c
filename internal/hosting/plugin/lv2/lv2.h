// Shared by the parts of the LV2 adapter. Calls go one way: from lv2.c to describe.c,
// process.c and editor.c, and from those to world.c, ring.c, urid.c and lilv.c.
#pragma once

#include "lilv.h"
#include "ring.h"
#include "urid.h"

typedef enum { LV2_UNUSED, LV2_AUDIO, LV2_CONTROL, LV2_ATOMS } lv2_kind;

typedef struct {
    lv2_kind kind;
    bool input;
    bool time;     // it takes the transport's position
    int param;     // the index of the parameter that it is, or -1
    void *buffer;
    uint32_t room; // the size of an atom port's buffer, in bytes
    float value;   // a control's value, as the plugin has it
    float shown;   // a control's value, as the editor has it
} lv2_port;

typedef struct {
    tp_plugin base;
    void *world, *plugin, *editor_about, *editors;
    lilv_instance *instance;
    uint32_t ports;
    lv2_port *port, **param_port, **atom_port, *latency, *tempo, *midi_in, *midi_out;
    int atom_ports;
    tp_time expected; // where the transport will be at the next block, unless it jumps

    lv_option options[7];
    int32_t min_block, max_block, sequence_size; // The options point at these five.
    float sample_rate, editor_rate;
    lv_schedule schedule;
    lv_feature features[8];
    const lv_feature *offered[9];
    const lv_worker *worker;
    lv2_ring jobs, results, to_editor, from_editor;

    const lv_editor *editor;
    void *editor_handle;
    lv_resize resize;
    atomic_bool editing;
} lv2;

// world.c
const char *lv2_enter(lv2 *, const char *bundle);
// lv2_values returns nodes, which the caller frees.
void *lv2_values(lv2 *, void *subject, const char *predicate);
bool lv2_has(lv2 *, void *subject, const char *predicate, const char *value);
// lv2_text returns the first value, or "". It lasts as long as the plugin.
const char *lv2_text(lv2 *, void *subject, const char *predicate);
double lv2_number(lv2 *, void *subject, const char *predicate, double otherwise);

// describe.c
const char *lv2_describe(lv2 *);

// process.c
void lv2_learn_urids(void);
void lv2_process(tp_plugin *);

// editor.c
void lv2_find_editor(lv2 *);
const char *lv2_open_editor(tp_plugin *);
void lv2_close_editor(tp_plugin *);
