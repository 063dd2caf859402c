// An LV2 plugin's presets. The source of one that has a state is its URI and then the bundles
// to look in, each on a line.
#include <stdlib.h>
#include <string.h>

#include "lv2.h"

static void add_value(const char *symbol, void *to, const void *value, uint32_t size, uint32_t type) {
    bool real = type == lv2_urid(LV_EXT "atom#Float") || type == lv2_urid(LV_EXT "atom#Double");
    if (size == 4 || size == 8) {
        double x;
        if (real) {
            x = size == 4 ? *(const float *)value : *(const double *)value;
        } else {
            x = size == 4 ? *(const int32_t *)value : *(const int64_t *)value;
        }
        tp_add_preset_value(to, symbol, x);
    }
}

static const char *label_of(lv2 *l, void *node) {
    const char *label = lv2_text(l, node, LV_RDFS "label");
    return *label ? label : lv2_last_part(lilv.node_as_string(node));
}

static void append_line(tp_bytes *text, const char *line) {
    tp_append(text, line, strlen(line));
    tp_append(text, "\n", 1);
}

static void describe_preset(lv2 *l, void *preset, const char *bundle) {
    lilv.world_load_resource(l->world, preset);
    void *state = lilv.state_new_from_world(l->world, &lv2_map, preset);
    if (!state) {
        return;
    }
    tp_bytes source = {0};
    if (*lv2_text(l, preset, LV_EXT "state#state")) {
        append_line(&source, lilv.node_as_string(preset));
        append_line(&source, bundle);
        tp_append(&source, l->base.presets, strlen(l->base.presets) + 1);
    }
    void *banks = lv2_values(l, preset, LV_EXT "presets#bank");
    const char *bank = "";
    LILV_EACH(i, banks) { bank = label_of(l, lilv.nodes_get(banks, i)); }
    tp_add_preset(&l->base, label_of(l, preset), bank, (const char *)source.data);
    lilv.state_emit_port_values(state, add_value, l);
    lilv.nodes_free(banks);
    lilv.state_free(state);
    free(source.data);
}

void lv2_describe_presets(lv2 *l, const char *bundle) {
    void *kind = lilv.new_uri(l->world, LV_EXT "presets#Preset");
    void *presets = lilv.plugin_get_related(l->plugin, kind);
    LILV_EACH(i, presets) { describe_preset(l, lilv.nodes_get(presets, i), bundle); }
    lilv.nodes_free(presets);
    lilv.node_free(kind);
}

// A bank's file may be megabytes, so it is read into a world that is then let go.
tp_bytes lv2_read_preset(tp_plugin *p, const char *source) {
    size_t length = strcspn(source, "\n");
    if (!source[length]) {
        return (tp_bytes){0};
    }
    char *uri = memcpy(calloc(length + 1, 1), source, length);
    void *world = lilv.world_new();
    lv2_load_bundles(world, source + length + 1);
    void *preset = lilv.new_uri(world, uri);
    // The preset may be declared among the plugin's own data, which lilv loads only on demand.
    void *plugin = lilv.new_uri(world, ((lv2 *)p)->instance->plugin->uri);
    lilv.world_load_resource(world, plugin);
    lilv.node_free(plugin);
    lilv.world_load_resource(world, preset);
    void *state = lilv.state_new_from_world(world, &lv2_map, preset);
    if (state && !lilv.state_get_num_properties(state)) { // Its file has gone since the scan.
        lilv.state_free(state);
        state = NULL;
    }
    tp_bytes text = lv2_text_of_state(world, state);
    lilv.node_free(preset);
    lilv.world_free(world);
    free(uri);
    return text;
}
