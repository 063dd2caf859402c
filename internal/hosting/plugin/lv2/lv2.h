// Shared by the parts of the LV2 adapter.
#pragma once

#include "lv2_abi.h"
#include "native.h"

// lilv is loaded at run time. All its objects are opaque but an instance.
typedef struct { const lv_plugin *plugin; void *handle; } lilv_instance;
typedef void (*lilv_port_value)(const char *symbol, void *to, const void *value, uint32_t size, uint32_t type);

#define LILV_CALLS(X)                                                                              \
    X(void *, world_new, (void))                                                                   \
    X(void, world_free, (void *))                                                                  \
    X(void, world_load_bundle, (void *, void *))                                                   \
    X(int, world_load_resource, (void *, void *))                                                  \
    X(void *, world_get_all_plugins, (void *))                                                     \
    X(void *, world_find_nodes, (void *, void *, void *, void *))                                  \
    X(void *, new_uri, (void *, const char *))                                                     \
    X(void *, new_file_uri, (void *, const char *, const char *))                                  \
    X(char *, node_get_path, (void *, char **))                                                    \
    X(const char *, node_as_string, (void *))                                                      \
    X(float, node_as_float, (void *))                                                              \
    X(void, node_free, (void *))                                                                   \
    X(void, free, (void *))                                                                        \
    X(void *, nodes_begin, (void *))                                                               \
    X(void *, nodes_next, (void *, void *))                                                        \
    X(bool, nodes_is_end, (void *, void *))                                                        \
    X(void *, nodes_get, (void *, void *))                                                         \
    X(void, nodes_free, (void *))                                                                  \
    X(void *, plugins_get, (void *, void *))                                                       \
    X(void *, plugins_get_by_uri, (void *, void *))                                                \
    X(void *, plugin_get_uri, (void *))                                                            \
    X(void *, plugin_get_name, (void *))                                                           \
    X(void *, plugin_get_author_name, (void *))                                                    \
    X(void *, plugin_get_library_uri, (void *))                                                    \
    X(void *, plugin_get_related, (void *, void *))                                                \
    X(uint32_t, plugin_get_num_ports, (void *))                                                    \
    X(void *, plugin_get_port_by_index, (void *, uint32_t))                                        \
    X(void *, port_get_node, (void *, void *))                                                     \
    X(void *, plugin_get_uis, (void *))                                                            \
    X(void *, uis_get, (void *, void *))                                                           \
    X(void, uis_free, (void *))                                                                    \
    X(bool, ui_is_a, (void *, void *))                                                             \
    X(void *, ui_get_uri, (void *))                                                                \
    X(void *, ui_get_binary_uri, (void *))                                                         \
    X(void *, ui_get_bundle_uri, (void *))                                                         \
    X(lilv_instance *, plugin_instantiate, (void *, double, lv_features))                          \
    X(void, instance_free, (lilv_instance *))                                                      \
    X(void *, state_new_from_world, (void *, const lv_map *, void *))                              \
    X(void *, state_new_from_string, (void *, const lv_map *, const char *))                       \
    X(void *, state_new_from_instance,                                                             \
      (void *, lilv_instance *, const lv_map *, char *, char *, char *, char *, void *, void *, uint32_t, lv_features)) \
    X(char *, state_to_string, (void *, const lv_map *, const lv_unmap *, void *, const char *, const char *)) \
    X(void, state_emit_port_values, (void *, lilv_port_value, void *))                             \
    X(void, state_restore, (void *, lilv_instance *, lilv_port_value, void *, uint32_t, lv_features)) \
    X(void, state_free, (void *))

extern struct lilv {
#define LILV_DECLARE(result, name, arguments) result(*name) arguments;
    LILV_CALLS(LILV_DECLARE)
} lilv;

// All of lilv's collections are walked alike.
#define LILV_EACH(i, all) for (void *i = (all) ? lilv.nodes_begin(all) : NULL; i && !lilv.nodes_is_end(all, i); i = lilv.nodes_next(all, i))

// A ring of messages from one thread to one other.
typedef struct {
    uint8_t *bytes, *taken;
    size_t size;
    _Atomic size_t written, read;
} lv2_ring;

typedef struct { uint32_t tag, size; } lv2_letter;

typedef enum { LV2_UNUSED, LV2_AUDIO, LV2_CONTROL, LV2_ATOMS } lv2_kind;

typedef struct {
    lv2_kind kind;
    bool input, time;
    int param;     // or -1
    void *buffer;
    uint32_t room; // of atoms, in bytes
    float value, shown; // of a control; the second as its editor has it
} lv2_port;

typedef struct {
    tp_plugin base;
    void *world, *plugin, *editor_about, *editors;
    lilv_instance *instance;
    uint32_t ports;
    lv2_port *port, **param_port, **atom_port, *latency, *tempo, *midi_in, *midi_out;
    int atom_ports;
    tp_time expected;

    lv_option options[7];
    int32_t block_sizes[3];
    float rates[2];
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

// lv2_world.c
extern const lv_map lv2_map;
extern const lv_unmap lv2_unmap;
uint32_t lv2_urid(const char *uri);
const char *lv2_enter(lv2 *, const char *bundle);
// lv2_values returns nodes, which the caller frees.
void *lv2_values(lv2 *, void *subject, const char *predicate);
bool lv2_has(lv2 *, void *subject, const char *predicate, const char *value);
// lv2_text returns the first value, or "". It lasts as long as the world.
const char *lv2_text(lv2 *, void *subject, const char *predicate);
double lv2_number(lv2 *, void *subject, const char *predicate, double otherwise);

// lv2_describe.c
const char *lv2_describe(lv2 *);

// lv2_process.c
void lv2_make_ring(lv2 *, lv2_ring *, size_t size);
bool lv2_post(lv2_ring *, uint32_t tag, uint32_t size, const void *);
const void *lv2_take(lv2_ring *, lv2_letter *); // valid until the next; NULL if there is none
void lv2_learn_urids(void);
void lv2_process(tp_plugin *);

// lv2_editor.c
void lv2_find_editor(lv2 *);
const char *lv2_open_editor(tp_plugin *);
void lv2_close_editor(tp_plugin *);
