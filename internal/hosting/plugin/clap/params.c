// A CLAP plugin's parameters.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "clap.h"

enum { MOST_CHOICES = 128 };

static bool spell(clap *c, uint32_t id, double value, char *text, uint32_t room) {
    bool spelt = c->params->spell && c->params->spell(c->plugin, id, value, text, room - 1);
    text[spelt ? room - 1 : 0] = 0;
    return spelt;
}

bool clap_spell(tp_plugin *p, int param, double value, char text[static TP_TEXT_ROOM]) {
    clap *c = (clap *)p;
    return spell(c, c->param[param].id, value, text, TP_TEXT_ROOM);
}

bool clap_parse(tp_plugin *p, int param, const char *text, double *value) {
    clap *c = (clap *)p;
    return c->params->parse && c->params->parse(c->plugin, c->param[param].id, text, value);
}

static void describe_param(clap *c, const cl_param *info) {
    tp_plugin *p = &c->base;
    double value = info->initial, steps = info->max - info->min;
    char key[16], text[128] = "";
    c->params->value(c->plugin, info->id, &value);
    spell(c, info->id, value, text, sizeof text);
    // CLAP has no units. If the plugin's text begins with the value, the rest is taken as one.
    char *unit;
    double shown = strtod(text, &unit);
    bool is_number = unit != text && fabs(shown - value) <= 0.01 * fabs(value) + 0.05;
    tp_kind kind = TP_NUMBER;
    if (info->flags & CL_STEPPED) {
        kind = info->min == 0 && steps == 1 ? TP_SWITCH : TP_INTEGER;
    }
    if (kind == TP_INTEGER && !is_number && *text && steps < MOST_CHOICES) {
        kind = TP_CHOICE;
    }
    snprintf(key, sizeof key, "%u", info->id);
    int index = tp_add_param(p, (tp_param){
        .key = key, .label = info->name, .unit = is_number ? unit : "", .kind = kind, .min = info->min, .max = info->max, .initial = value,
        .group = info->group, .purpose = info->flags & CL_BYPASS ? TP_BYPASS : TP_ORDINARY,
    });
    c->param[index] = (struct clap_param){info->id, info->cookie};
    for (double level = info->min; kind == TP_CHOICE && level <= info->max; level++) {
        spell(c, info->id, level, text, sizeof text);
        tp_add_choice(p, text, level);
    }
}

static uint32_t count_params(clap *c) { return c->params ? c->params->count(c->plugin) : 0; }

// read_listed fills in a parameter's description, and reports whether Tutti lists it.
static bool read_listed(clap *c, uint32_t i, cl_param *info) {
    *info = (cl_param){0};
    return c->params->describe(c->plugin, i, info) && !(info->flags & (CL_HIDDEN | CL_READ_ONLY));
}

static uint64_t digest_params(clap *c) {
    uint64_t digest = 0;
    cl_param info;
    for (uint32_t i = 0, count = count_params(c); i < count; i++) {
        if (read_listed(c, i, &info)) {
            digest = tp_digest(tp_digest(tp_digest(digest, info.id), info.min), info.max);
        }
    }
    return digest;
}

void clap_describe_params(clap *c) {
    tp_plugin *p = &c->base;
    c->params = c->plugin->extension(c->plugin, "clap.params");
    uint32_t count = count_params(c);
    tp_reserve(p, count);
    c->param = tp_alloc(p, count, sizeof *c->param);
    c->events = tp_alloc(p, count + TP_MOST_HEARD, sizeof *c->events);
    c->param_digest = digest_params(c);
    cl_param info;
    for (uint32_t i = 0; i < count; i++) {
        if (read_listed(c, i, &info)) {
            describe_param(c, &info);
        }
    }
}

// New names are taken while the plugin plays. If a parameter has been hidden or shown
// with them, the whole list has to be read again.
static void read_names(clap *c) {
    tp_plugin *p = &c->base;
    if (digest_params(c) != c->param_digest) {
        tp_outdate(p);
        return;
    }
    cl_param info;
    int listed = 0;
    for (uint32_t i = 0, count = count_params(c); i < count && listed < p->params; i++) {
        if (read_listed(c, i, &info)) {
            tp_rename_param(p, listed++, info.name, NULL, info.group);
        }
    }
}

void clap_serve_params(clap *c) {
    tp_plugin *p = &c->base;
    if (atomic_exchange(&c->renamed, false) && !p->outdated) {
        read_names(c);
    }
    bool rescanned = atomic_exchange(&c->rescanned, false) && !p->outdated;
    for (int i = 0; rescanned && i < p->params; i++) {
        double value;
        if (c->params->value(c->plugin, c->param[i].id, &value) && (float)value != (float)p->value[i]) {
            tp_edit(p, i, value);
        }
    }
}

void clap_read_values(clap *c) {
    tp_plugin *p = &c->base;
    c->rescanned = p->has_played;
    if (p->has_played) {
        tp_need(p, TP_SERVE);
        return;
    }
    for (int i = 0; i < p->params; i++) {
        c->params->value(c->plugin, c->param[i].id, &p->value[i]);
    }
}
