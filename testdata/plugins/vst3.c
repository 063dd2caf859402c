// The component is its own controller. Its delay has a square law, and controller 1
// is mapped to it. Its sidechain is added to the right side.
#include <math.h>
#include <stddef.h>

#include "probe.h"
#include "vst3_abi.h"

typedef struct {
    const struct v3_component_table *component;
    const struct v3_processor_table *processor;
    const struct v3_controller_table *controller;
    const struct v3_midi_map_table *map;
    v3_handler handler;
    double shares[2];
    probe dsp;
} instance;

// An instance is aligned to this, so that each of its objects can find it.
enum { ALIGN = 1 << 14 };
static instance *of(void *self) { return (instance *)((uintptr_t)self & -(uintptr_t)ALIGN); }

static v3_result query(void *self, const v3_id *id, void *out) {
    instance *i = of(self);
    *(void **)out = v3_same(id, V3_PROCESSOR) ? (void *)&i->processor : v3_same(id, V3_CONTROLLER) ? (void *)&i->controller
        : v3_same(id, V3_MIDI_MAP) ? (void *)&i->map : NULL;
    return *(void **)out ? V3_OK : V3_NO_INTERFACE;
}

static uint32_t same(void *self) { return 1; }
static v3_result ok() { return V3_OK; }
static v3_result no() { return V3_NO; }
static int32_t one() { return 1; }
static int32_t two(void *self) { return 2; }

static v3_result begin(void *self, void *host) {
    probe_create();
    return V3_OK;
}

static v3_result bus(void *self, int32_t medium, int32_t way, int32_t i, v3_bus_about *b) {
    b->channels = 2;
    b->is_aux = i;
    return V3_OK;
}

static int32_t buses(void *self, int32_t medium, int32_t way) { return medium == V3_AUDIO && way == V3_INPUT ? 2 : 1; }

static v3_result set_active(void *self, uint8_t on) {
    of(self)->dsp.delay = of(self)->dsp.wanted;
    return V3_OK;
}

static v3_result load(void *self, v3_stream s) { return V3(s, read, &of(self)->dsp.notes, sizeof(int), NULL); }

static v3_result save(void *self, v3_stream s) {
    probe_gate("save");
    return V3(s, write, &of(self)->dsp.notes, sizeof(int), NULL);
}

static uint32_t latency(void *self) { return of(self)->dsp.delay; }
static double to_plain(void *self, uint32_t id, double share) { return id == DELAY ? share * share * LONGEST : share * HANG; }

static v3_result process(void *self, v3_block *b) {
    probe *p = &of(self)->dsp;
    probe_run(p, b->in->floats, b->out->floats, b->frames, b->time->flags & V3_PLAYING ? b->time->SHOWN : 0);
    for (int i = 0; i < b->frames; i++) {
        b->out->floats[1][i] += b->in[1].floats[1][i];
    }
    for (int i = 0; i < V3(b->changes_in, count); i++) {
        v3_curve curve = V3(b->changes_in, at, i);
        int32_t frame;
        double share;
        uint32_t id = V3(curve, id);
        V3(curve, at, 0, &frame, &share);
        *(id == DELAY ? &p->wanted : &p->mood) = lround(to_plain(self, id, share));
        V3(V3(b->changes_out, add, &id, NULL), add, frame, share, NULL);
    }
    for (int i = 0; i < V3(b->heard, count); i++) {
        v3_event e;
        V3(b->heard, at, i, &e);
        if (e.kind == V3_NOTE_ON) {
            probe_strike(p, b->out->floats, e.frame);
        }
        e.on.key += 12;
        V3(b->said, add, &e);
    }
    return V3_OK;
}

static v3_result describe(void *self, int32_t i, v3_param *p) {
    *p = i ? (v3_param){MOOD, u"Mood", .steps = HANG, .flags = V3_IS_LIST} : (v3_param){DELAY, u"Delay", .unit = u"frames", .flags = V3_AUTOMATED};
    return V3_OK;
}

static v3_result spell(void *self, uint32_t id, double share, uint16_t *text) {
    for (const char *c = moods[lround(share * HANG)]; (*text++ = *c++);) {
    }
    return V3_OK;
}

static double get(void *self, uint32_t id) { return of(self)->shares[id == MOOD]; }

static v3_result set_handler(void *self, void *handler) {
    of(self)->handler = handler;
    return V3_OK;
}

static v3_view view(void *self, const char *name) { return NULL; }

static v3_result set(void *self, uint32_t id, double share) {
    of(self)->shares[id == MOOD] = share;
    return id == DELAY ? V3(of(self)->handler, restart, V3_NEW_LATENCY) : V3_OK;
}

static v3_result mapped(void *self, int32_t b, int16_t channel, int16_t control, uint32_t *id) {
    *id = DELAY;
    return control == 1 ? V3_OK : V3_NO;
}

#define ANY(f) (void *)f

static v3_result create(void *self, const v3_id *id, const v3_id *as, void *out) {
    static const struct v3_component_table component = {query, same, same, begin, ANY(ok), ANY(no), NULL, buses, bus, NULL, ANY(ok), set_active, load, save};
    static const struct v3_processor_table processor = {query, same, same, ANY(ok), ANY(ok), ANY(ok), latency, ANY(ok), ANY(ok), process};
    static const struct v3_controller_table controller = {
        query, same, same, NULL, NULL, ANY(ok), ANY(no), ANY(no), two, describe, spell, NULL, to_plain, NULL, get, set, set_handler, view,
    };
    static const struct v3_midi_map_table map = {query, same, same, mapped};
    instance *i = aligned_alloc(ALIGN, ALIGN);
    *i = (instance){&component, &processor, &controller, &map};
    return *(void **)out = i, V3_OK;
}

static v3_result about(void *self, int32_t i, v3_class *c) {
    c->id = *V3_ID(0x54657374, 0, 0, NAME);
    strcpy(c->kind, "Audio Module Class");
    strcpy(c->name, TITLE(NAME));
    return V3_OK;
}

v3_factory GetPluginFactory(void) {
    static const struct v3_factory_table table = {ANY(no), same, same, NULL, ANY(one), about, create}, *factory = &table;
    return &factory;
}
