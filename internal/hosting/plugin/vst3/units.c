// A VST 3 plugin's units, which group its parameters and hold its lists of programs.
#include <stdio.h>

#include "vst3.h"

enum { ROOT_UNIT = 0, MOST_PROGRAMS = 1 << 14 };

// units_of returns an object that the caller drops, or NULL.
static v3_units units_of(vst3 *v) {
    v3_units units = NULL;
    return V3(v->controller, query, V3_UNITS, &units) == V3_OK ? units : NULL;
}

static bool find_unit(v3_units units, int32_t id, v3_unit *unit) {
    for (int i = 0; units && i < V3(units, count); i++) {
        if (V3(units, describe, i, unit) == V3_OK && unit->id == id) {
            return true;
        }
    }
    return false;
}

static bool find_list(v3_units units, int32_t id, v3_programs *list) {
    for (int i = 0; i < V3(units, lists); i++) {
        if (V3(units, list, i, list) == V3_OK && list->id == id) {
            return true;
        }
    }
    return false;
}

char *vst3_unit_name(vst3 *v, int32_t id, char out[static TP_TEXT_ROOM]) {
    v3_units units = id == ROOT_UNIT ? NULL : units_of(v);
    v3_unit unit = {0};
    *out = 0;
    if (find_unit(units, id, &unit)) {
        vst3_to_utf8(unit.name, out);
    }
    if (units) {
        V3(units, drop);
    }
    return out;
}

// A program is chosen by setting its unit's program parameter. Its name comes from the unit's
// list, or failing that from the parameter.
void vst3_describe_programs(vst3 *v, const vst3_param *p, const v3_param *info, const char *key) {
    v3_units units = units_of(v);
    v3_unit unit = {0};
    v3_programs list = {0};
    bool has_list = find_unit(units, info->group, &unit) && find_list(units, unit.programs, &list);
    char bank[TP_TEXT_ROOM], name[TP_TEXT_ROOM];
    vst3_to_utf8(has_list ? list.name : info->title, bank);
    int count = has_list && list.count <= p->steps ? list.count : p->steps + 1;
    for (int i = 0; i < count && i < MOST_PROGRAMS; i++) {
        v3_text text = {0};
        if (!has_list || V3(units, program, list.id, i, text) != V3_OK) {
            V3(v->controller, spell, p->id, (double)i / p->steps, text);
        }
        if (!*vst3_to_utf8(text, name)) {
            snprintf(name, sizeof name, "Program %d", i + 1);
        }
        tp_add_preset(&v->base, name, bank, TP_PROGRAM_SOURCE);
        tp_add_preset_value(&v->base, key, p->min + i);
    }
    if (units) {
        V3(units, drop);
    }
}
