// An LV2 plugin's ports, parameters and presets, from its metadata.
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "lv2.h"

#define IS_A "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
#define VALUE "http://www.w3.org/1999/02/22-rdf-syntax-ns#value"
#define LABEL "http://www.w3.org/2000/01/rdf-schema#label"

enum { LEAST_ATOM_ROOM = 64 << 10, MOST_ATOM_ROOM = 64 << 20 };

// A range that is a share of the sample rate is taken at this one, since a
// parameter is the same at every rate.
static const double usual_rate = 48000;

static const char *unit_of(lv2 *l, void *port) {
    static const char *const names[][2] = {
        {"db", "dB"}, {"hz", "Hz"}, {"khz", "kHz"}, {"ms", "ms"}, {"s", "s"}, {"pc", "%"}, {"bpm", "BPM"}, {"cent", "ct"}, {"degree", "°"},
        {"semitone12TET", "st"}, {"oct", "oct"}, {"frame", "frames"}, {"beat", "beats"}, {"bar", "bars"}, {"m", "m"}, {"cm", "cm"}, {"min", "min"},
    };
    const char *unit = "";
    void *units = lv2_values(l, port, LV_UNITS "unit");
    LILV_EACH(i, units) {
        const char *name = strrchr(lilv.node_as_string(lilv.nodes_get(units, i)), '#');
        unit = lv2_text(l, lilv.nodes_get(units, i), LV_UNITS "symbol");
        for (size_t n = 0; name && n < sizeof names / sizeof *names; n++) {
            if (!strcmp(name + 1, names[n][0])) {
                unit = names[n][1];
            }
        }
    }
    lilv.nodes_free(units);
    return unit;
}

static bool has_property(lv2 *l, void *port, const char *property) { return lv2_has(l, port, LV_CORE "portProperty", property); }

static void describe_param(lv2 *l, lv2_port *port, void *node) {
    tp_plugin *p = &l->base;
    double min = lv2_number(l, node, LV_CORE "minimum", NAN);
    double max = lv2_number(l, node, LV_CORE "maximum", NAN);
    double initial = lv2_number(l, node, LV_CORE "default", fmax(0, min));
    if (has_property(l, node, LV_CORE "sampleRate")) {
        initial *= initial <= max ? usual_rate : 1;
        min *= usual_rate;
        max *= usual_rate;
    }
    min = isnan(min) ? fmin(0, 10 * initial) : min;
    max = isnan(max) ? fmax(min + 1, 10 * initial) : max;
    void *points = has_property(l, node, LV_CORE "enumeration") ? lv2_values(l, node, LV_CORE "scalePoint") : NULL;
    tp_kind kind = TP_NUMBER;
    if (has_property(l, node, LV_CORE "toggled")) {
        kind = TP_SWITCH;
    } else if (points) {
        kind = TP_CHOICE;
    } else if (has_property(l, node, LV_CORE "integer")) {
        kind = TP_INTEGER;
    }
    port->value = initial;
    port->param = tp_add_param(p, (tp_param){
        .key = lv2_text(l, node, LV_CORE "symbol"), .label = lv2_text(l, node, LV_CORE "name"), .unit = unit_of(l, node),
        .kind = kind, .min = min, .max = max, .initial = initial, .logarithmic = has_property(l, node, LV_EXT "port-props#logarithmic"),
    });
    l->param_port[port->param] = port;
    LILV_EACH(i, points) {
        tp_add_choice(p, lv2_text(l, lilv.nodes_get(points, i), LABEL), lv2_number(l, lilv.nodes_get(points, i), VALUE, 0));
    }
    lilv.nodes_free(points);
}

static void describe_control(lv2 *l, lv2_port *port, void *node) {
    const char *meaning = lv2_text(l, node, LV_CORE "designation");
    port->kind = LV2_CONTROL;
    port->buffer = &port->value;
    if (!port->input) {
        if (!strcmp(meaning, LV_CORE "latency") || has_property(l, node, LV_CORE "reportsLatency")) {
            l->latency = port;
        }
    } else if (!strcmp(meaning, LV_CORE "freeWheeling")) {
        port->value = l->base.offline;
    } else if (!strcmp(meaning, LV_EXT "time#beatsPerMinute")) {
        l->tempo = port;
        port->value = 120;
    } else {
        describe_param(l, port, node);
    }
}

static void describe_atoms(lv2 *l, lv2_port *port, void *node) {
    port->kind = LV2_ATOMS;
    port->room = fmin(MOST_ATOM_ROOM, fmax(LEAST_ATOM_ROOM, lv2_number(l, node, LV_EXT "resize-port#minimumSize", 0)));
    port->buffer = tp_alloc(&l->base, port->room, 1);
    port->time = lv2_has(l, node, LV_EXT "atom#supports", LV_EXT "time#Position");
    lv2_port **first = port->input ? &l->midi_in : &l->midi_out;
    if (!*first && lv2_has(l, node, LV_EXT "atom#supports", LV_EXT "midi#MidiEvent")) {
        *first = port;
    }
    l->atom_port[l->atom_ports++] = port;
}

static bool is_sidechain(lv2 *l, void *node) {
    bool side = has_property(l, node, LV_CORE "isSideChain");
    void *groups = lv2_values(l, node, LV_EXT "port-groups#group");
    LILV_EACH(i, groups) { side |= *lv2_text(l, lilv.nodes_get(groups, i), LV_EXT "port-groups#sideChainOf") != 0; }
    lilv.nodes_free(groups);
    return side;
}

static const char *describe_port(lv2 *l, lv2_port *port, void *node) {
    *port = (lv2_port){.input = lv2_has(l, node, IS_A, LV_CORE "InputPort"), .param = -1};
    if (lv2_has(l, node, IS_A, LV_CORE "ControlPort")) {
        describe_control(l, port, node);
    } else if (lv2_has(l, node, IS_A, LV_CORE "AudioPort")) {
        port->kind = LV2_AUDIO;
        port->buffer = tp_buffer(&l->base, !port->input ? TP_OUT : is_sidechain(l, node) ? TP_SIDE : TP_IN);
    } else if (lv2_has(l, node, IS_A, LV_CORE "CVPort")) {
        port->kind = LV2_AUDIO;
        port->buffer = tp_buffer(&l->base, TP_OTHER);
    } else if (lv2_has(l, node, IS_A, LV_EXT "atom#AtomPort")) {
        describe_atoms(l, port, node);
    } else if (!has_property(l, node, LV_CORE "connectionOptional")) {
        return tp_fail(&l->base, "its port \"%s\" is of a kind that Tutti lacks", lv2_text(l, node, LV_CORE "symbol"));
    }
    return NULL;
}

static const char *check_features(lv2 *l, void *uri) {
    // These ask nothing of a host that keeps input and output apart, or are lilv's to offer.
    static const char *const met[] = {
        LV_CORE "isLive", LV_CORE "inPlaceBroken", LV_CORE "hardRTCapable", LV_EXT "state#mapPath", LV_EXT "state#freePath", LV_EXT "state#threadSafeRestore",
    };
    const char *reason = NULL;
    void *needs = lv2_values(l, uri, LV_CORE "requiredFeature");
    LILV_EACH(i, needs) {
        const char *need = lilv.node_as_string(lilv.nodes_get(needs, i));
        bool have = false;
        for (const lv_feature **f = l->offered; *f; f++) {
            have |= !strcmp((*f)->uri, need);
        }
        for (size_t n = 0; n < sizeof met / sizeof *met; n++) {
            have |= !strcmp(met[n], need);
        }
        if (!have) {
            reason = tp_fail(&l->base, "it needs a feature that Tutti lacks: %s", need);
        }
    }
    lilv.nodes_free(needs);
    return reason;
}

static void preset_value(const char *symbol, void *to, const void *value, uint32_t size, uint32_t type) {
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

static void describe_presets(lv2 *l) {
    void *kind = lilv.new_uri(l->world, LV_EXT "presets#Preset");
    void *presets = lilv.plugin_get_related(l->plugin, kind);
    LILV_EACH(i, presets) {
        void *preset = lilv.nodes_get(presets, i);
        lilv.world_load_resource(l->world, preset);
        void *state = lilv.state_new_from_world(l->world, &lv2_map, preset);
        if (state) {
            tp_add_preset(&l->base, lv2_text(l, preset, LABEL));
            lilv.state_emit_port_values(state, preset_value, l);
            lilv.state_free(state);
        }
    }
    lilv.nodes_free(presets);
    lilv.node_free(kind);
}

static void describe_plugin(lv2 *l, void *uri) {
    char tags[512] = "";
    void *name = lilv.plugin_get_name(l->plugin);
    void *author = lilv.plugin_get_author_name(l->plugin);
    void *classes = lv2_values(l, uri, IS_A);
    LILV_EACH(i, classes) {
        const char *tag = strrchr(lilv.node_as_string(lilv.nodes_get(classes, i)), '#');
        snprintf(tags + strlen(tags), sizeof tags - strlen(tags), "%s ", tag ? tag + 1 : "");
    }
    tp_describe(&l->base, name ? lilv.node_as_string(name) : "", author ? lilv.node_as_string(author) : "", tags);
    lilv.node_free(name);
    lilv.node_free(author);
    lilv.nodes_free(classes);
}

const char *lv2_describe(lv2 *l) {
    tp_plugin *p = &l->base;
    void *uri = lilv.plugin_get_uri(l->plugin);
    l->ports = lilv.plugin_get_num_ports(l->plugin); // This has lilv read the plugin's files.
    describe_plugin(l, uri);
    tp_reserve(p, l->ports);
    l->port = tp_alloc(p, l->ports, sizeof *l->port);
    l->param_port = tp_alloc(p, l->ports, sizeof *l->param_port);
    l->atom_port = tp_alloc(p, l->ports, sizeof *l->atom_port);
    const char *reason = check_features(l, uri);
    for (uint32_t i = 0; !reason && i < l->ports; i++) {
        void *port = lilv.plugin_get_port_by_index(l->plugin, i);
        reason = port ? describe_port(l, &l->port[i], lilv.port_get_node(l->plugin, port)) : "a port is missing from its description";
    }
    p->hears = l->midi_in;
    p->speaks = l->midi_out;
    if (!reason && p->presets) {
        describe_presets(l);
    }
    return reason;
}
