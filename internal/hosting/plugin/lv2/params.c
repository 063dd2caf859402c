// An LV2 plugin's parameters, from its metadata: its control ports, and its writable properties.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lv2.h"

#define PORT_PROPS LV_EXT "port-props#"
#define WRITABLE LV_EXT "patch#writable"

enum { FILE_ROOM = 64 << 10 };

// A property that names no limits may hold anything, so it gets wide ones.
static const double no_limit = 1e6;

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

bool lv2_port_is(lv2 *l, void *port, const char *property) { return lv2_has(l, port, LV_CORE "portProperty", property); }

static const char *name_of(lv2 *l, void *node) {
    const char *name = lv2_text(l, node, LV_CORE "name");
    return *name ? name : lv2_text(l, node, LV_RDFS "label");
}

static const char *group_of(lv2 *l, void *node) {
    const char *name = "";
    void *groups = lv2_values(l, node, LV_EXT "port-groups#group");
    LILV_EACH(i, groups) {
        name = name_of(l, lilv.nodes_get(groups, i));
        name = *name ? name : lv2_text(l, lilv.nodes_get(groups, i), LV_CORE "symbol");
    }
    lilv.nodes_free(groups);
    return name;
}

// add fills in what ports and properties say alike, and returns the parameter's index.
static int add(lv2 *l, void *node, tp_param param) {
    void *points = lv2_values(l, node, LV_CORE "scalePoint");
    if (lv2_port_is(l, node, LV_CORE "toggled")) {
        param.kind = TP_SWITCH;
    } else if (points && lv2_port_is(l, node, LV_CORE "enumeration")) {
        param.kind = TP_CHOICE;
    } else if (lv2_port_is(l, node, LV_CORE "integer")) {
        param.kind = TP_INTEGER;
    }
    param.label = name_of(l, node);
    param.unit = unit_of(l, node);
    param.group = group_of(l, node);
    param.logarithmic = lv2_port_is(l, node, PORT_PROPS "logarithmic");
    param.hidden = lv2_port_is(l, node, PORT_PROPS "notOnGUI");
    int index = tp_add_param(&l->base, param);
    LILV_EACH(i, points) {
        void *point = lilv.nodes_get(points, i);
        tp_add_choice(&l->base, lv2_text(l, point, LV_RDFS "label"), lv2_number(l, point, LV_RDF "value", 0));
    }
    lilv.nodes_free(points);
    return index;
}

void lv2_describe_param(lv2 *l, lv2_port *port, void *node) {
    double min = lv2_number(l, node, LV_CORE "minimum", NAN);
    double max = lv2_number(l, node, LV_CORE "maximum", NAN);
    double initial = lv2_number(l, node, LV_CORE "default", fmax(0, min));
    if (lv2_port_is(l, node, LV_CORE "sampleRate")) {
        initial *= initial <= max ? usual_rate : 1;
        min *= usual_rate;
        max *= usual_rate;
    }
    min = isnan(min) ? fmin(0, 10 * initial) : min;
    max = isnan(max) ? fmax(min + 1, 10 * initial) : max;
    tp_param param = {.key = lv2_text(l, node, LV_CORE "symbol"), .min = min, .max = max, .initial = initial};
    port->trigger = lv2_port_is(l, node, PORT_PROPS "trigger");
    if (port->trigger) {
        param.purpose = TP_TRIGGER;
    } else if (lv2_has(l, node, LV_CORE "designation", LV_CORE "enabled")) {
        param.purpose = TP_ENABLE;
    }
    port->value = initial;
    port->initial = initial;
    port->param = add(l, node, param);
    l->param_port[port->param] = port;
}

int lv2_count_properties(lv2 *l) {
    int count = 0;
    void *all = lv2_values(l, lilv.plugin_get_uri(l->plugin), WRITABLE);
    LILV_EACH(i, all) { count++; }
    lilv.nodes_free(all);
    return count;
}

// A property that holds anything but a number or a file is left to the plugin's editor.
static void describe_property(lv2 *l, void *node) {
    static const struct { const char *type; tp_kind kind; } kinds[] = {
        {LV_EXT "atom#Float", TP_NUMBER}, {LV_EXT "atom#Double", TP_NUMBER}, {LV_EXT "atom#Int", TP_INTEGER},
        {LV_EXT "atom#Long", TP_INTEGER}, {LV_EXT "atom#Bool", TP_SWITCH},   {LV_EXT "atom#Path", TP_FILE},
    };
    const char *uri = lilv.node_as_string(node);
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (!lv2_has(l, node, LV_RDFS "range", kinds[i].type)) {
            continue;
        }
        tp_param param = {.key = lv2_last_part(uri), .kind = kinds[i].kind, .property = true};
        param.min = lv2_number(l, node, LV_CORE "minimum", -no_limit);
        param.max = lv2_number(l, node, LV_CORE "maximum", no_limit);
        param.initial = lv2_number(l, node, LV_CORE "default", fmin(param.max, fmax(0, param.min)));
        // lilv reads no number in the words true and false.
        if (lv2_has(l, node, LV_CORE "default", "true")) {
            param.initial = 1;
        }
        l->property[l->properties++] = (lv2_property){lv2_urid(uri), lv2_urid(kinds[i].type), add(l, node, param)};
        return;
    }
}

static int by_uri(const void *a, const void *b) { return strcmp(lilv.node_as_string(*(void *const *)a), lilv.node_as_string(*(void *const *)b)); }

// lilv lists properties in an order that differs from run to run, so they are sorted.
void lv2_describe_properties(lv2 *l) {
    tp_plugin *p = &l->base;
    int count = lv2_count_properties(l);
    if (!count) {
        return;
    }
    l->property = tp_alloc(p, count, sizeof *l->property);
    lv2_make_ring(p, &l->new_files, FILE_ROOM);
    lv2_make_ring(p, &l->its_files, FILE_ROOM);
    void **sorted = calloc(count, sizeof *sorted);
    void **next = sorted;
    void *all = lv2_values(l, lilv.plugin_get_uri(l->plugin), WRITABLE);
    LILV_EACH(i, all) { *next++ = lilv.nodes_get(all, i); }
    qsort(sorted, count, sizeof *sorted, by_uri);
    for (int i = 0; i < count; i++) {
        describe_property(l, sorted[i]);
    }
    free(sorted);
    lilv.nodes_free(all);
}
