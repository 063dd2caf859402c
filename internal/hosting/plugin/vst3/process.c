// One block of a VST 3 plugin, on the audio thread.
#include <math.h>

#include "vst3.h"

static uint32_t curve_id(void *self) { return ((vst3_curve *)self)->id; }
static int32_t count_points(void *self) { return ((vst3_curve *)self)->count; }

static v3_result point_at(void *self, int32_t i, int32_t *frame, double *share) {
    vst3_curve *c = self;
    if (i < 0 || i >= c->count) {
        return V3_NO;
    }
    *frame = c->points[i].frame;
    *share = c->points[i].share;
    return V3_OK;
}

// When there is no more room, the newest point takes the place of the last.
static v3_result add_point(void *self, int32_t frame, double share, int32_t *index) {
    vst3_curve *c = self;
    bool is_new_frame = !c->count || c->points[c->count - 1].frame != frame;
    if (is_new_frame && c->count < VST3_MOST_POINTS) {
        c->count++;
    }
    c->points[c->count - 1].frame = frame;
    c->points[c->count - 1].share = share;
    if (index) {
        *index = c->count - 1;
    }
    return V3_OK;
}

static int32_t count_curves(void *self) { return ((vst3_curves *)self)->count; }

static v3_curve curve_at(void *self, int32_t i) {
    vst3_curves *list = self;
    return i >= 0 && i < list->count ? &list->curves[i].table : NULL;
}

static v3_curve add_curve(void *self, const uint32_t *id, int32_t *index) {
    static const struct v3_curve_table table = {PERMANENT(vst3_query_base), curve_id, count_points, point_at, add_point};
    vst3_curves *list = self;
    int i = 0;
    while (i < list->count && list->curves[i].id != *id) {
        i++;
    }
    if (i == list->count && i < list->room) {
        list->curves[i].table = &table;
        list->curves[i].id = *id;
        list->curves[i].count = 0;
        list->count++;
    }
    if (index) {
        *index = i;
    }
    return curve_at(list, i);
}

static int32_t count_events(void *self) { return ((vst3_events *)self)->count; }

static v3_result event_at(void *self, int32_t i, v3_event *e) {
    vst3_events *list = self;
    if (i < 0 || i >= list->count) {
        return V3_NO;
    }
    *e = list->events[i];
    return V3_OK;
}

static v3_result add_event(void *self, v3_event *e) {
    vst3_events *list = self;
    if (list->count == TP_MOST_HEARD) {
        return V3_NO;
    }
    list->events[list->count++] = *e;
    return V3_OK;
}

void vst3_make_lists(vst3 *v) {
    static const struct v3_curves_table curves = {PERMANENT(vst3_query_base), count_curves, curve_at, add_curve};
    static const struct v3_events_table events = {PERMANENT(vst3_query_base), count_events, event_at, add_event};
    v->changes_in = (vst3_curves){&curves, 0, v->all + 1, tp_alloc(&v->base, v->all + 1, sizeof(vst3_curve))};
    v->changes_out = (vst3_curves){&curves, 0, v->all + 1, tp_alloc(&v->base, v->all + 1, sizeof(vst3_curve))};
    v->heard.table = &events;
    v->said.table = &events;
    v->block.changes_in = &v->changes_in.table;
    v->block.changes_out = &v->changes_out.table;
    v->block.heard = &v->heard.table;
    v->block.said = &v->said.table;
}

static void change(vst3 *v, vst3_param *p, int frame, double share) {
    if (p) {
        add_point(add_curve(&v->changes_in, &p->id, NULL), frame, share, NULL);
    }
}

static v3_event note_event(tp_midi m) {
    int kind = m.status & 0xF0;
    v3_event e = {.frame = m.frame};
    if (kind == 0x90) {
        e.kind = V3_NOTE_ON;
        e.on.channel = m.status & 15;
        e.on.key = m.data1;
        e.on.velocity = m.data2 / 127.f;
        e.on.note_id = -1;
    } else { // Key pressure has the layout of a note's end.
        e.kind = kind == 0x80 ? V3_NOTE_OFF : V3_KEY_PRESSURE;
        e.off.channel = m.status & 15;
        e.off.key = m.data1;
        e.off.velocity = m.data2 / 127.f;
        e.off.note_id = -1;
    }
    return e;
}

static void hear(vst3 *v, tp_midi m) {
    int channel = m.status & 15, kind = m.status & 0xF0;
    if (kind <= 0xA0) {
        v3_event e = note_event(m);
        add_event(&v->heard, &e);
        return;
    }
    if (!v->controls) {
        return;
    }
    if (kind == 0xB0) {
        change(v, v->controls[channel][m.data1], m.frame, m.data2 / 127.0);
    } else if (kind == 0xE0) {
        change(v, v->controls[channel][V3_BEND], m.frame, (m.data2 << 7 | m.data1) / 16383.0);
    } else {
        change(v, v->controls[channel][kind == 0xD0 ? V3_PRESSURE : V3_PROGRAM_CHANGE], m.frame, m.data1 / 127.0);
    }
}

static int seven_bits(float x) { return fmaxf(1, fminf(127, roundf(x * 127))); }

static void say(tp_plugin *p, const v3_event *e) {
    int channel = e->control.channel & 15, number = e->control.number;
    if (e->kind == V3_NOTE_ON) {
        tp_say(p, e->frame, 0x90 | (e->on.channel & 15), e->on.key, seven_bits(e->on.velocity));
    } else if (e->kind == V3_NOTE_OFF || e->kind == V3_KEY_PRESSURE) {
        tp_say(p, e->frame, (e->kind == V3_NOTE_OFF ? 0x80 : 0xA0) | (e->off.channel & 15), e->off.key, seven_bits(e->off.velocity));
    } else if (e->kind == V3_CONTROL_OUT && number < V3_PRESSURE) {
        tp_say(p, e->frame, 0xB0 | channel, number, e->control.value);
    } else if (e->kind == V3_CONTROL_OUT && number < V3_CONTROLS) {
        tp_say(p, e->frame, (number == V3_BEND ? 0xE0 : number == V3_PRESSURE ? 0xD0 : 0xC0) | channel, e->control.value, e->control.high);
    }
}

// The controller has to learn of what the processor puts out. Meters do that in
// every block, so it is woken only so often.
static void tell_controller(vst3 *v) {
    tp_plugin *p = &v->base;
    for (vst3_curve *c = v->changes_out.curves; c < v->changes_out.curves + v->changes_out.count; c++) {
        vst3_param *param = c->count ? vst3_find(v, c->id) : NULL;
        if (param) {
            param->for_controller = c->points[c->count - 1].share;
            v->untold = true;
            if (param->shown >= 0) {
                v->new_values = true;
            }
        }
    }
    if (v->untold && (p->block.changes || p->block.time.steady - v->told >= p->rate / (p->window ? 40 : 10))) {
        v->told = p->block.time.steady;
        v->untold = false;
        tp_need(p, TP_SERVE);
    }
}

void vst3_process(tp_plugin *p) {
    vst3 *v = (vst3 *)p;
    const tp_block *b = &p->block;
    const tp_time *t = &b->time;
    v->changes_in.count = 0;
    v->changes_out.count = 0;
    v->heard.count = 0;
    v->said.count = 0;
    for (int *i = b->changed; i < b->changed + b->changes; i++) {
        double share = vst3_share(v->shown[*i], p->value[*i]);
        change(v, v->shown[*i], 0, share);
        v->shown[*i]->for_controller = share;
        v->untold = true;
    }
    for (int i = 0; i < b->heard; i++) {
        hear(v, b->hears[i]);
    }
    v->block.frames = b->frames;
    v->block.time = &(v3_time){
        .flags = V3_TIME_VALID | (t->playing ? V3_PLAYING : 0) | (t->recording ? V3_RECORDING : 0), .rate = p->rate,
        .position = t->position, .steady = t->steady, .beat = t->beat, .bar_start = t->bar_start, .tempo = t->tempo, .count = t->count, .unit = t->unit,
    };
    if (v->block.outs) {
        v->block.out->silent = 0;
    }
    bool worked = V3(v->processor, process, &v->block) == V3_OK;
    for (int side = 0; side < p->channels[TP_OUT]; side++) {
        if (!worked || v->block.out->silent >> side & 1) {
            memset(p->audio[TP_OUT][side], 0, b->frames * sizeof(float));
        }
    }
    for (int i = 0; i < v->said.count; i++) {
        say(p, &v->said.events[i]);
    }
    tell_controller(v);
}
