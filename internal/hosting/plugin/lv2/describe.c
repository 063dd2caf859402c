// An LV2 plugin's ports, from its metadata.
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "lv2.h"

#define IS_A LV_RDF "type"

enum { LEAST_ATOM_ROOM = 64 << 10, MOST_ATOM_ROOM = 64 << 20 };

static void describe_control(lv2 *l, lv2_port *port, void *node) {
    const char *meaning = lv2_text(l, node, LV_CORE "designation");
    port->kind = LV2_CONTROL;
    port->buffer = &port->value;
    if (!port->input) {
        if (!strcmp(meaning, LV_CORE "latency") || lv2_port_is(l, node, LV_CORE "reportsLatency")) {
            l->latency = port;
        }
    } else if (!strcmp(meaning, LV_CORE "freeWheeling")) {
        port->value = l->base.offline;
    } else if (!strcmp(meaning, LV_EXT "time#beatsPerMinute")) {
        l->tempo = port;
        port->value = 120;
    } else {
        lv2_describe_param(l, port, node);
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
    bool takes_messages = lv2_has(l, node, LV_EXT "atom#supports", LV_EXT "patch#Message");
    bool is_main = lv2_has(l, node, LV_CORE "designation", LV_CORE "control");
    if (port->input && (!l->control || takes_messages || is_main) && !l->control_is_designated) {
        l->control = port;
        l->control_is_designated = is_main;
    }
    l->atom_port[l->atom_ports++] = port;
}

static bool is_sidechain(lv2 *l, void *node) {
    bool side = lv2_port_is(l, node, LV_CORE "isSideChain");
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
    } else if (!lv2_port_is(l, node, LV_CORE "connectionOptional")) {
        return tp_fail(&l->base, "its port \"%s\" is of a kind that Tutti lacks", lv2_text(l, node, LV_CORE "symbol"));
    }
    return NULL;
}

static const char *check_features(lv2 *l, void *uri) {
    // These ask nothing of a host that keeps input and output apart.
    static const char *const met[] = {
        LV_CORE "isLive", LV_CORE "inPlaceBroken", LV_CORE "hardRTCapable", LV_EXT "state#threadSafeRestore",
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
    tp_reserve(p, l->ports + lv2_count_properties(l));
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
    l->port_params = p->params;
    if (!reason && l->control) {
        lv2_describe_properties(l);
    }
    return reason;
}
