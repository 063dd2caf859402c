// A VST 3 plugin's parameters, in plain values.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "vst3.h"

enum { MOST_CHOICES = 128 };

static int by_id(const void *a, const void *b) {
    uint32_t x = ((const vst3_param *)a)->id, y = ((const vst3_param *)b)->id;
    return (x > y) - (x < y);
}

vst3_param *vst3_find(vst3 *v, uint32_t id) { return v->all ? bsearch(&(vst3_param){.id = id}, v->param, v->all, sizeof *v->param, by_id) : NULL; }

// Only the controller knows a parameter's law, and only the main thread may ask
// it. So the audio thread reads a table.
double vst3_share(const vst3_param *p, double plain) {
    double share = (plain - p->min) / (p->max - p->min);
    if (p->law) {
        int i = 1;
        while (i < VST3_LAW_POINTS - 1 && p->law[i] < plain) {
            i++;
        }
        share = (i - 1 + (plain - p->law[i - 1]) / (p->law[i] - p->law[i - 1])) / (VST3_LAW_POINTS - 1);
    }
    return fmin(1, fmax(0, share));
}

double vst3_plain(vst3 *v, const vst3_param *p, double share) {
    if (p->law) {
        return V3(v->controller, to_plain, p->id, share);
    }
    return p->min + (p->max - p->min) * (p->steps ? fmin(p->steps, floor(share * (p->steps + 1))) / p->steps : share);
}

// A law that does not rise is of no use, and the share then stands for the value.
static void learn_law(vst3 *v, vst3_param *p) {
    double law[VST3_LAW_POINTS];
    double min = V3(v->controller, to_plain, p->id, 0);
    double max = V3(v->controller, to_plain, p->id, 1);
    bool rises = min < max && isfinite(max - min);
    if (p->steps) {
        p->min = rises && max - min == p->steps && min == floor(min) ? min : 0;
        p->max = p->min + p->steps;
        return;
    }
    bool straight = fabs(V3(v->controller, to_plain, p->id, 0.3) - (min + 0.3 * (max - min))) <= 1e-6 * (max - min);
    for (int i = 0; !straight && i < VST3_LAW_POINTS; i++) {
        law[i] = V3(v->controller, to_plain, p->id, (double)i / (VST3_LAW_POINTS - 1));
        rises &= i == 0 || law[i] > law[i - 1];
    }
    p->min = rises ? min : 0;
    p->max = rises ? max : 1;
    if (rises && !straight) {
        p->law = memcpy(tp_alloc(&v->base, 1, sizeof law), law, sizeof law);
    }
}

static tp_purpose purpose_of(const v3_param *info) {
    if (info->flags & V3_PROGRAM) {
        return TP_PROGRAM;
    }
    return info->flags & V3_BYPASS ? TP_BYPASS : TP_ORDINARY;
}

static void add_param(vst3 *v, vst3_param *p, const v3_param *info) {
    char key[16], title[TP_TEXT_ROOM], unit[TP_TEXT_ROOM], group[TP_TEXT_ROOM];
    p->program = info->flags & V3_PROGRAM;
    p->steps = info->steps > 0 ? info->steps : 0;
    learn_law(v, p);
    bool listed = p->steps < MOST_CHOICES && (info->flags & (V3_IS_LIST | V3_PROGRAM));
    tp_kind kind = TP_INTEGER;
    if (!p->steps) {
        kind = TP_NUMBER;
    } else if (listed) {
        kind = TP_CHOICE;
    } else if (p->steps == 1 && p->min == 0) {
        kind = TP_SWITCH;
    }
    double value = vst3_plain(v, p, V3(v->controller, get, p->id));
    snprintf(key, sizeof key, "%u", p->id);
    bool logarithmic = p->law && p->min > 0 && p->law[VST3_LAW_POINTS / 2] < (p->min + p->max) / 3;
    p->shown = tp_add_param(&v->base, (tp_param){
        .key = key, .label = vst3_to_utf8(info->title, title), .unit = vst3_to_utf8(info->unit, unit), .kind = kind,
        .min = p->min, .max = p->max, .initial = value, .logarithmic = logarithmic,
        .group = vst3_unit_name(v, info->group, group), .purpose = purpose_of(info), .hidden = info->flags & V3_HIDDEN,
    });
    v->shown[p->shown] = p;
    for (int step = 0; kind == TP_CHOICE && step <= p->steps; step++) {
        v3_text text = {0};
        V3(v->controller, spell, p->id, (double)step / p->steps, text);
        tp_add_choice(&v->base, vst3_to_utf8(text, title), p->min + step);
    }
    if (p->program && p->steps && v->base.presets) {
        vst3_describe_programs(v, p, info, key);
    }
}

// VST 3 has no controller messages: the plugin names a parameter for each. It
// returns, by place in v->param, whether one is named.
static bool *map_controls(vst3 *v) {
    bool *mapped = tp_alloc(&v->base, v->all, sizeof *mapped);
    v3_midi_map map;
    v->controls = tp_alloc(&v->base, 16, sizeof *v->controls);
    if (!v->base.hears || V3(v->controller, query, V3_MIDI_MAP, &map) != V3_OK || !map) {
        return mapped;
    }
    for (int channel = 0; channel < 16; channel++) {
        for (int control = 0; control < V3_CONTROLS; control++) {
            uint32_t id;
            vst3_param *param = V3(map, param, 0, channel, control, &id) == V3_OK ? vst3_find(v, id) : NULL;
            v->controls[channel][control] = param;
            if (param) {
                mapped[param - v->param] = true;
            }
        }
    }
    V3(map, drop);
    return mapped;
}

static uint64_t digest_params(vst3 *v) {
    uint64_t digest = 0;
    for (int i = 0, count = v->controller ? V3(v->controller, count) : 0; i < count; i++) {
        v3_param info = {0};
        V3(v->controller, describe, i, &info);
        digest = tp_digest(tp_digest(tp_digest(digest, info.id), info.steps), info.flags);
        digest = tp_digest(digest, V3(v->controller, to_plain, info.id, 0));
        digest = tp_digest(digest, V3(v->controller, to_plain, info.id, 1));
    }
    return digest;
}

void vst3_describe_params(vst3 *v) {
    v->all = 0;
    v->controls = NULL;
    v->param_digest = digest_params(v);
    int count = v->controller ? V3(v->controller, count) : 0;
    count = count < 0 ? 0 : count;
    tp_reserve(&v->base, count);
    v->param = tp_alloc(&v->base, count, sizeof *v->param);
    v->shown = tp_alloc(&v->base, count, sizeof *v->shown);
    if (!count) {
        return;
    }
    v3_param *infos = calloc(count, sizeof *infos);
    for (int i = 0; i < count; i++) {
        V3(v->controller, describe, i, &infos[i]);
        v->param[i] = (vst3_param){.id = infos[i].id, .shown = -1, .for_controller = NAN};
    }
    v->all = count;
    qsort(v->param, count, sizeof *v->param, by_id);
    bool *mapped = map_controls(v);
    for (v3_param *info = infos; info < infos + count; info++) {
        vst3_param *p = vst3_find(v, info->id);
        bool only_for_midi = mapped[p - v->param] && !(info->flags & (V3_AUTOMATED | V3_PROGRAM));
        bool hidden = (info->flags & (V3_HIDDEN | V3_PROGRAM)) == V3_HIDDEN; // Presets need a hidden program too.
        if (!(info->flags & V3_READ_ONLY) && !hidden && !only_for_midi && p->shown < 0) {
            add_param(v, p, info);
        }
    }
    free(infos);
}

// New names are taken while the plugin plays. Any other change means reading the whole list again.
static void read_names(vst3 *v) {
    if (digest_params(v) != v->param_digest) {
        tp_outdate(&v->base);
        return;
    }
    for (int i = 0; i < v->all; i++) {
        v3_param info = {0};
        char title[TP_TEXT_ROOM], unit[TP_TEXT_ROOM], group[TP_TEXT_ROOM];
        vst3_param *p = V3(v->controller, describe, i, &info) == V3_OK ? vst3_find(v, info.id) : NULL;
        if (p && p->shown >= 0) {
            tp_rename_param(&v->base, p->shown, vst3_to_utf8(info.title, title), vst3_to_utf8(info.unit, unit), vst3_unit_name(v, info.group, group));
        }
    }
}

static void tell_controller(vst3 *v, bool programs) {
    for (vst3_param *p = v->param; p < v->param + v->all; p++) {
        double share = p->program != programs || isnan(p->for_controller) ? NAN : atomic_exchange(&p->for_controller, NAN);
        if (!isnan(share)) {
            V3(v->controller, set, p->id, share);
        }
    }
}

void vst3_serve_params(vst3 *v) {
    tp_plugin *p = &v->base;
    tell_controller(v, true); // A program goes first, since it sets the others.
    tell_controller(v, false);
    if (atomic_exchange(&v->new_names, false) && !p->outdated) {
        read_names(v);
    }
    bool new_values = atomic_exchange(&v->new_values, false) && !p->outdated;
    for (int i = 0; new_values && i < p->params; i++) {
        double share = V3(v->controller, get, v->shown[i]->id);
        double plain = vst3_plain(v, v->shown[i], share);
        if (v->shown[i]->steps ? plain != p->value[i] : fabs(share - vst3_share(v->shown[i], p->value[i])) > 1e-4) {
            tp_edit(p, i, plain);
        }
    }
}

void vst3_read_values(vst3 *v) {
    tp_plugin *p = &v->base;
    v->new_values = p->has_played;
    if (p->has_played) {
        tp_need(p, TP_SERVE);
        return;
    }
    for (int i = 0; i < p->params; i++) {
        p->value[i] = vst3_plain(v, v->shown[i], V3(v->controller, get, v->shown[i]->id));
    }
}

bool vst3_spell(tp_plugin *p, int param, double value, char text[static TP_TEXT_ROOM]) {
    vst3 *v = (vst3 *)p;
    v3_text wide = {0};
    bool spelt = V3(v->controller, spell, v->shown[param]->id, vst3_share(v->shown[param], value), wide) == V3_OK;
    vst3_to_utf8(wide, text);
    return spelt;
}

bool vst3_parse(tp_plugin *p, int param, const char *text, double *value) {
    vst3 *v = (vst3 *)p;
    v3_text wide;
    double share = NAN;
    vst3_from_utf8(text, wide);
    if (!(*v->controller)->parse || V3(v->controller, parse, v->shown[param]->id, wide, &share) != V3_OK || isnan(share)) {
        return false;
    }
    *value = vst3_plain(v, v->shown[param], fmin(1, fmax(0, share)));
    return true;
}
