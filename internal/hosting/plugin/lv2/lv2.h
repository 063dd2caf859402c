// Shared by the parts of the LV2 adapter. Calls go one way: from lv2.c to describe.c, presets.c,
// state.c, process.c and editor.c, from those to params.c, properties.c and worker.c, and on to
// world.c, atoms.c, ring.c, urid.c and lilv.c.
#pragma once

#include "lilv.h"
#include "ring.h"
#include "urid.h"

enum { LV2_MOST_FEATURES = 24 };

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
    bool trigger;  // a control that goes back to its default after each run
    float initial;
} lv2_port;

// A parameter that is no port, and is set by messages.
typedef struct {
    uint32_t key, type;
    int param;
} lv2_property;

typedef struct {
    tp_plugin base;
    void *world, *plugin, *editor_about, *editors;
    lilv_instance *instance;
    uint32_t ports;
    lv2_port *port, **param_port, **atom_port, *latency, *tempo, *midi_in, *midi_out;
    int atom_ports;
    // The parameters are the ports in param_port, and then the properties.
    int port_params, properties;
    lv2_property *property;
    lv2_port *control;            // the input that takes messages about properties
    bool control_is_designated;
    lv2_ring new_files, its_files; // paths to and from the plugin, tagged with their parameters
    atomic_bool ask_properties;   // the next block is to ask for all their values
    tp_time expected; // where the transport will be at the next block, unless it jumps

    lv_option options[7];
    int32_t min_block, max_block, sequence_size; // The options point at these five.
    float sample_rate, editor_rate;
    lv_schedule schedule;
    lv_map_path map_path;
    lv_make_path make_path;
    lv_feature features[LV2_MOST_FEATURES];
    const lv_feature *offered[LV2_MOST_FEATURES + 1];
    const lv_state *state;
    const lv_worker *worker;
    lv2_ring jobs, results, to_editor, from_editor;
    lv2_ring restore_jobs; // kept apart from jobs, which the audio thread may be filling meanwhile

    const lv_editor *editor;
    void *editor_handle;
    lv_resize resize;
    lv_request request;
    atomic_bool editing;
} lv2;

// world.c
const char *lv2_enter(lv2 *, const char *bundle);
void lv2_load_bundles(void *world, const char *lines); // each path ends with a newline
// lv2_values returns nodes, which the caller frees.
void *lv2_values(lv2 *, void *subject, const char *predicate);
bool lv2_has(lv2 *, void *subject, const char *predicate, const char *value);
// lv2_text returns the first value, or "". It lasts as long as the plugin.
const char *lv2_text(lv2 *, void *subject, const char *predicate);
double lv2_number(lv2 *, void *subject, const char *predicate, double otherwise);
const char *lv2_last_part(const char *uri);

// atoms.c, for the audio thread.
static inline uint64_t lv2_padded(uint64_t size) { return (size + 7) & ~(uint64_t)7; }
// lv2_append adds an event to a port's sequence, and returns its body, or NULL if there is no room.
// With no body to copy, the caller fills that in.
void *lv2_append(lv2_port *, int64_t frame, uint32_t type, uint32_t size, const void *body);
const lv_atom *lv2_find(const lv_atom *object, uint32_t key); // a property's value, or NULL

// worker.c
int lv2_schedule(void *self, uint32_t size, const void *data);
int lv2_schedule_from_restore(void *self, uint32_t size, const void *data);
void lv2_start_worker(lv2 *, const lv_worker *);
void lv2_work(lv2 *);

// params.c
bool lv2_port_is(lv2 *, void *port, const char *property);
void lv2_describe_param(lv2 *, lv2_port *, void *node);
int lv2_count_properties(lv2 *);
void lv2_describe_properties(lv2 *);

// properties.c
void lv2_learn_property_urids(void);
void lv2_set_file(tp_plugin *, int param, const char *path);
void lv2_report_files(lv2 *);
void lv2_note_restored(lv2 *, lv_retrieve, void *from);
int lv2_request_value(void *self, uint32_t key, uint32_t type, lv_features);
void lv2_send_properties(lv2 *);              // audio thread
void lv2_hear_message(lv2 *, const lv_atom *); // audio thread

// describe.c
const char *lv2_describe(lv2 *);

// presets.c
void lv2_describe_presets(lv2 *, const char *bundle);
tp_bytes lv2_read_preset(tp_plugin *, const char *source);

// state.c
extern const lv_free_path lv2_free_path;
void lv2_make_path_features(lv2 *);
void lv2_load_default_state(lv2 *);
const char *lv2_load(tp_plugin *, tp_bytes);
tp_bytes lv2_save(tp_plugin *);
tp_bytes lv2_text_of_state(void *world, void *state); // frees the state, which may be NULL

// process.c
void lv2_learn_urids(void);
void lv2_process(tp_plugin *);
bool lv2_flush(tp_plugin *);

// editor.c
void lv2_find_editor(lv2 *);
const char *lv2_open_editor(tp_plugin *);
void lv2_close_editor(tp_plugin *);
