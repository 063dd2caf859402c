// lilv, the library that reads what LV2 plugins say of themselves.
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
    X(unsigned, state_get_num_properties, (void *))                                                \
    X(void, state_free, (void *))

extern struct lilv {
#define LILV_DECLARE(result, name, arguments) result(*name) arguments;
    LILV_CALLS(LILV_DECLARE)
} lilv;

// All of lilv's collections are walked alike.
#define LILV_EACH(i, all) for (void *i = (all) ? lilv.nodes_begin(all) : NULL; i && !lilv.nodes_is_end(all, i); i = lilv.nodes_next(all, i))

// lv2_load_lilv fills in the table, and reports whether lilv is installed. Any main thread.
bool lv2_load_lilv(tp_plugin *);
