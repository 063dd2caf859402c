// A plugin for the tests of parameters, presets and states. It puts out constants.
//
// The left side is Level, which each of eight programs sets to its number over 16. The right is
// a secret that only its state holds, plus 1 for each state that it has loaded, plus 4 for each
// instance before it. A note sets the secret to its key over 128, except that key 1 makes its
// output mono, key 2 asks to be reloaded, and key 3 renames Level to Volume.
//
// As in JUCE's plugins, both halves load a program: the processor at once, and the controller later.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "vst3_abi.h"

enum { LEVEL = 1, PROGRAM = 5, STEPS = 7, LIST = 9 };

typedef struct {
    const struct v3_component_table *component;
    const struct v3_processor_table *processor;
    const struct v3_controller_table *controller;
    const struct v3_units_table *units;
    v3_handler handler;
    struct { double level, secret, program; } state;
    int loads, forerunners;
    bool mono, renamed;
} instance;

// An instance is aligned to this, so that each of its objects can find it.
enum { ALIGN = 1 << 10 };
static instance *of(void *self) { return (instance *)((uintptr_t)self & -(uintptr_t)ALIGN); }

static v3_result query(void *self, const v3_id *id, void *out) {
    instance *i = of(self);
    *(void **)out = v3_same(id, V3_PROCESSOR) ? (void *)&i->processor : v3_same(id, V3_CONTROLLER) ? (void *)&i->controller
        : v3_same(id, V3_UNITS) ? (void *)&i->units : NULL;
    return *(void **)out ? V3_OK : V3_NO_INTERFACE;
}

static uint32_t same(void *self) { return 1; }
static v3_result ok() { return V3_OK; }
static v3_result no() { return V3_NO; }
static int32_t one() { return 1; }
static int32_t two() { return 2; }

static void widen(uint16_t *wide, const char *text) {
    while ((*wide++ = *text++)) {
    }
}

static int32_t buses(void *self, int32_t medium, int32_t way) { return (medium == V3_AUDIO) == (way == V3_OUTPUT); }

static v3_result bus(void *self, int32_t medium, int32_t way, int32_t i, v3_bus_about *b) {
    b->channels = of(self)->mono ? 1 : 2;
    return V3_OK;
}

static v3_result load(void *self, v3_stream s) {
    of(self)->loads++;
    return V3(s, read, &of(self)->state, sizeof of(self)->state, NULL);
}

static v3_result save(void *self, v3_stream s) { return V3(s, write, &of(self)->state, sizeof of(self)->state, NULL); }

static void take(instance *i, uint32_t id, double share) {
    if (id == PROGRAM) {
        i->state.program = share;
        i->state.level = round(share * STEPS) / 16;
    } else {
        i->state.level = share;
    }
}

static void hear(instance *i, int key) {
    i->mono |= key == 1;
    i->renamed |= key == 3;
    if (key <= 3) {
        V3(i->handler, restart, (int32_t[]){0, V3_NEW_BUSES, V3_RELOAD, V3_NEW_NAMES}[key]);
    } else {
        i->state.secret = key / 128.0;
    }
}

static v3_result process(void *self, v3_block *b) {
    instance *i = of(self);
    for (int n = 0; n < V3(b->changes_in, count); n++) {
        v3_curve curve = V3(b->changes_in, at, n);
        int32_t frame;
        double share;
        V3(curve, at, 0, &frame, &share);
        take(i, V3(curve, id), share);
    }
    for (int n = 0; n < V3(b->heard, count); n++) {
        v3_event e;
        V3(b->heard, at, n, &e);
        if (e.kind == V3_NOTE_ON) {
            hear(i, e.on.key);
        }
    }
    for (int n = 0; n < b->frames; n++) {
        b->out->floats[0][n] = i->state.level;
        if (b->out->channels > 1) {
            b->out->floats[1][n] = i->state.secret + i->loads + 4 * i->forerunners;
        }
    }
    return V3_OK;
}

static v3_result describe(void *self, int32_t i, v3_param *p) {
    *p = i ? (v3_param){PROGRAM, u"Program", .steps = STEPS, .flags = V3_PROGRAM} : (v3_param){LEVEL, .unit = u"%", .group = 1, .flags = V3_AUTOMATED};
    if (!i) {
        widen(p->title, of(self)->renamed ? "Volume" : "Level");
    }
    return V3_OK;
}

static v3_result spell(void *self, uint32_t id, double share, uint16_t *wide) {
    char text[32];
    snprintf(text, sizeof text, id == PROGRAM ? "P%g" : "%g", id == PROGRAM ? round(share * STEPS) : 100 * share);
    widen(wide, text);
    return V3_OK;
}

static v3_result parse(void *self, uint32_t id, uint16_t *wide, double *share) {
    char text[128];
    for (int n = 0; (text[n] = wide[n]); n++) {
    }
    *share = atof(text) / 100;
    return V3_OK;
}

static double to_plain(void *self, uint32_t id, double share) { return id == PROGRAM ? share * STEPS : share; }
static double get(void *self, uint32_t id) { return id == PROGRAM ? of(self)->state.program : of(self)->state.level; }

static v3_result set(void *self, uint32_t id, double share) {
    take(of(self), id, share);
    return id == PROGRAM ? V3(of(self)->handler, restart, V3_NEW_VALUES) : V3_OK;
}

static v3_result set_handler(void *self, void *handler) {
    of(self)->handler = handler;
    return V3_OK;
}

static v3_view view(void *self, const char *name) { return NULL; }

static v3_result unit(void *self, int32_t i, v3_unit *u) {
    *u = i ? (v3_unit){1, 0, u"Output", -1} : (v3_unit){0, -1, u"Root", LIST};
    return V3_OK;
}

static v3_result list(void *self, int32_t i, v3_programs *l) {
    *l = (v3_programs){LIST, u"Factory", STEPS + 1};
    return V3_OK;
}

static v3_result program(void *self, int32_t list, int32_t i, uint16_t *name) {
    widen(name, (const char *[]){"Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven"}[i]);
    return V3_OK;
}

#define ANY(f) (void *)f

static v3_result create(void *self, const v3_id *id, const v3_id *as, void *out) {
    static const struct v3_component_table component = {query, same, same, ANY(ok), ANY(ok), ANY(no), NULL, buses, bus, NULL, ANY(ok), ANY(ok), load, save};
    static const struct v3_processor_table processor = {query, same, same, ANY(ok), ANY(ok), ANY(ok), ANY(ok), ANY(ok), ANY(ok), process};
    static const struct v3_controller_table controller = {
        query, same, same, NULL, NULL, ANY(ok), ANY(no), ANY(no), ANY(two), describe, spell, parse, to_plain, NULL, get, set, set_handler, view,
    };
    static const struct v3_units_table units = {query, same, same, ANY(two), unit, ANY(one), list, program};
    static int made;
    instance *i = aligned_alloc(ALIGN, ALIGN);
    *i = (instance){&component, &processor, &controller, &units, .forerunners = made++};
    *(void **)out = i;
    return V3_OK;
}

static v3_result maker(void *self, v3_maker *m) {
    strcpy(m->vendor, "Tests");
    return V3_OK;
}

static v3_result about(void *self, int32_t i, v3_class *c) {
    c->id = *V3_ID(0x536F756E, 0, 0, 0);
    strcpy(c->kind, "Audio Module Class");
    strcpy(c->name, "Sounds");
    return V3_OK;
}

v3_factory GetPluginFactory(void) {
    static const struct v3_factory_table table = {ANY(no), same, same, maker, ANY(one), about, create}, *factory = &table;
    return &factory;
}
