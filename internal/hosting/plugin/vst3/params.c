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

static char *utf8(const uint16_t *text, char out[static 3 * 128 + 1]) {
    char *at = out;
    for (int i = 0; i < 128 && text[i]; i++) {
        unsigned c = text[i] >> 11 == 0x1B ? '?' : text[i]; // Half of a surrogate pair is no character.
        if (c >= 0x800) {
            *at++ = 0xE0 | c >> 12;
        }
        if (c >= 0x80) {
            *at++ = c >= 0x800 ? 0x80 | (c >> 6 & 63) : 0xC0 | c >> 6;
        }
        *at++ = c >= 0x80 ? 0x80 | (c & 63) : c;
    }
    *at = 0;
    return out;
}

static void add_param(vst3 *v, vst3_param *p, const v3_param *info) {
    char key[16], title[385], unit[385];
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
        .key = key, .label = utf8(info->title, title), .unit = utf8(info->unit, unit), .kind = kind,
        .min = p->min, .max = p->max, .initial = value, .logarithmic = logarithmic, .program = info->flags & V3_PROGRAM,
    });
    v->shown[p->shown] = p;
    for (int step = 0; kind == TP_CHOICE && step <= p->steps; step++) {
        v3_text text = {0};
        V3(v->controller, spell, p->id, (double)step / p->steps, text);
        tp_add_choice(&v->base, utf8(text, title), p->min + step);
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

void vst3_describe_params(vst3 *v) {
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
        if (!(info->flags & (V3_READ_ONLY | V3_HIDDEN)) && !only_for_midi && p->shown < 0) {
            add_param(v, p, info);
        }
    }
    free(infos);
}
