// One block of a CLAP plugin, on the audio thread.
#include <math.h>
#include <string.h>

#include "clap.h"

static uint32_t count_events(const cl_events_in *list) { return ((clap *)list->self)->event_count; }
static const cl_event *event_at(const cl_events_in *list, uint32_t i) { return &((clap *)list->self)->events[i]; }

static bool push_event(const cl_events_out *list, const cl_event *e) {
    clap *c = list->self;
    tp_plugin *p = &c->base;
    if (e->head.space != 0) {
        return true;
    }
    if (e->head.kind == CL_MIDI) {
        tp_say(p, e->head.frame, e->midi.bytes[0], e->midi.bytes[1], e->midi.bytes[2]);
    } else if (e->head.kind <= CL_NOTE_OFF && e->note.key >= 0) {
        int velocity = fmax(1, fmin(127, round(e->note.velocity * 127)));
        int kind = e->head.kind == CL_NOTE_ON ? 0x90 : 0x80;
        int channel = e->note.channel > 0 ? e->note.channel & 15 : 0;
        tp_say(p, e->head.frame, kind | channel, e->note.key, velocity);
    }
    for (int i = 0; e->head.kind == CL_VALUE && i < p->params; i++) {
        if (c->param[i].id == e->value.id && p->value[i] != e->value.value) {
            p->value[i] = e->value.value;
            tp_edit(p, i, e->value.value);
        }
    }
    return true;
}

static void gather_events(clap *c) {
    tp_block *b = &c->base.block;
    cl_event *e = c->events;
    for (int *i = b->changed; i < b->changed + b->changes; i++) {
        void *cookie = c->base.outdated ? NULL : c->param[*i].cookie; // A rescan ends every cookie's life.
        e++->value = (cl_value){{sizeof(cl_value), 0, 0, CL_VALUE, 0}, c->param[*i].id, cookie, -1, -1, -1, -1, c->base.value[*i]};
    }
    for (tp_midi *m = b->hears; m < b->hears + b->heard; m++) {
        int kind = m->status & 0xF0;
        if (c->dialects & CL_MIDI_NOTES) {
            e++->midi = (cl_midi){{sizeof(cl_midi), m->frame, 0, CL_MIDI, 0}, 0, {m->status, m->data1, m->data2}};
        } else if (c->dialects & CL_OWN_NOTES && (kind == 0x80 || kind == 0x90)) {
            cl_head head = {sizeof(cl_note), m->frame, 0, kind == 0x90 ? CL_NOTE_ON : CL_NOTE_OFF, 0};
            e++->note = (cl_note){head, -1, 0, m->status & 15, m->data1, m->data2 / 127.0};
        } else if (c->dialects & CL_OWN_NOTES && kind == 0xB0 && m->data1 == 123) { // all notes off
            e++->note = (cl_note){{sizeof(cl_note), m->frame, 0, CL_NOTE_OFF, 0}, -1, 0, m->status & 15, -1, 0};
        }
    }
    c->event_count = e - c->events;
}

void clap_process(tp_plugin *p) {
    clap *c = (clap *)p;
    const tp_time *t = &p->block.time;
    gather_events(c);
    cl_block block = c->block;
    block.steady = t->steady;
    block.frames = p->block.frames;
    block.heard = &(cl_events_in){c, count_events, event_at};
    block.said = &(cl_events_out){c, push_event};
    block.transport = &(cl_transport){
        .head = {sizeof(cl_transport), 0, 0, CL_TRANSPORT, 0},
        .flags = CL_HAS_ALL_TIME | (t->playing ? CL_PLAYING : 0) | (t->recording ? CL_RECORDING : 0) | (t->counting_in ? CL_PRE_ROLL : 0),
        .beat = llround(t->beat * CL_FIXED), .seconds = llround(t->position / p->rate * CL_FIXED), .tempo = t->tempo,
        .bar_start = llround(t->bar_start * CL_FIXED), .bar = t->bar, .count = t->count, .unit = t->unit,
    };
    if (c->plugin->process(c->plugin, &block) == 0) {
        for (int side = 0; side < p->channels[TP_OUT]; side++) {
            memset(p->audio[TP_OUT][side], 0, block.frames * sizeof(float));
        }
    }
}

bool clap_flush(tp_plugin *p) {
    clap *c = (clap *)p;
    if (!c->params || !c->params->flush) {
        return false;
    }
    gather_events(c);
    c->params->flush(c->plugin, &(cl_events_in){c, count_events, event_at}, &(cl_events_out){c, push_event});
    return true;
}
