// One block of an LV2 plugin, on the audio thread.
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "lv2.h"

static struct {
    uint32_t sequence, chunk, object, midi, long_, int_, float_;
    uint32_t position, frame, speed, bar, bar_beat, unit, count, tempo;
} urid;

static void learn_urids_once(void) {
    urid.sequence = lv2_urid(LV_EXT "atom#Sequence");
    urid.chunk = lv2_urid(LV_EXT "atom#Chunk");
    urid.object = lv2_urid(LV_EXT "atom#Object");
    urid.midi = lv2_urid(LV_EXT "midi#MidiEvent");
    urid.long_ = lv2_urid(LV_EXT "atom#Long");
    urid.int_ = lv2_urid(LV_EXT "atom#Int");
    urid.float_ = lv2_urid(LV_EXT "atom#Float");
    urid.position = lv2_urid(LV_EXT "time#Position");
    urid.frame = lv2_urid(LV_EXT "time#frame");
    urid.speed = lv2_urid(LV_EXT "time#speed");
    urid.bar = lv2_urid(LV_EXT "time#bar");
    urid.bar_beat = lv2_urid(LV_EXT "time#barBeat");
    urid.unit = lv2_urid(LV_EXT "time#beatUnit");
    urid.count = lv2_urid(LV_EXT "time#beatsPerBar");
    urid.tempo = lv2_urid(LV_EXT "time#beatsPerMinute");
    lv2_learn_property_urids();
}

void lv2_learn_urids(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, learn_urids_once);
}

// LV2 counts beats and tempo in the metre's own unit, where Tutti counts quarter notes.
static void append_time(lv2_port *port, const tp_time *t) {
    double pulses = t->unit / 4.0;
    struct {
        uint32_t id, kind;
        struct {
            uint32_t key, context;
            lv_atom atom;
            union { int64_t long_; int32_t int_; float float_; };
        } properties[7];
    } object = {0, urid.position, {
        {urid.frame, 0, {8, urid.long_}, .long_ = t->position},
        {urid.speed, 0, {4, urid.float_}, .float_ = t->playing},
        {urid.bar, 0, {8, urid.long_}, .long_ = t->bar},
        {urid.bar_beat, 0, {4, urid.float_}, .float_ = fmax(0, t->beat - t->bar_start) * pulses},
        {urid.unit, 0, {4, urid.int_}, .int_ = t->unit},
        {urid.count, 0, {4, urid.float_}, .float_ = t->count},
        {urid.tempo, 0, {4, urid.float_}, .float_ = t->tempo * pulses},
    }};
    lv2_append(port, 0, urid.object, sizeof object, &object);
}

static void fill_atoms(lv2 *l) {
    const tp_block *b = &l->base.block;
    const tp_time *t = &b->time, *e = &l->expected;
    bool jumped = t->position != e->position || t->playing != e->playing || t->tempo != e->tempo || t->count != e->count || t->unit != e->unit;
    l->expected = *t;
    l->expected.position += t->playing ? b->frames : 0;
    for (lv2_port **port = l->atom_port; port < l->atom_port + l->atom_ports; port++) {
        lv_atom empty = {sizeof(lv_sequence) - sizeof(lv_atom), urid.sequence};
        lv_atom space = {(*port)->room - sizeof(lv_atom), urid.chunk};
        *(lv_sequence *)(*port)->buffer = (lv_sequence){(*port)->input ? empty : space, 0, 0};
        if ((*port)->input && (*port)->time && jumped) {
            append_time(*port, t);
        }
    }
    if (l->properties) {
        lv2_send_properties(l);
    }
    lv2_message edit;
    while (lv2_take(&l->from_editor, &edit)) {
        const lv_atom *atom = edit.data;
        lv2_append(&l->port[edit.tag], 0, atom->type, edit.size - sizeof *atom, atom + 1);
        lv2_hear_message(l, atom); // A plugin need not repeat what its editor has set.
    }
    for (const tp_midi *m = b->hears; l->midi_in && m < b->hears + b->heard; m++) {
        lv2_append(l->midi_in, m->frame, urid.midi, (m->status & 0xE0) == 0xC0 ? 2 : 3, &m->status);
    }
}

static void read_atoms(lv2 *l, lv2_port *port) {
    const lv_sequence *s = port->buffer;
    const uint8_t *at = (const uint8_t *)(s + 1);
    const uint8_t *end = (const uint8_t *)s + sizeof s->atom + s->atom.size;
    if (s->atom.type != urid.sequence || s->atom.size > port->room - sizeof s->atom) {
        return;
    }
    while (at + sizeof(lv_event) <= end) {
        const lv_event *e = (const lv_event *)at;
        if (e->atom.size > end - at - sizeof *e) {
            return;
        }
        at += sizeof *e + lv2_padded(e->atom.size);
        const uint8_t *body = (const uint8_t *)(e + 1);
        if (port == l->midi_out && e->atom.type == urid.midi && e->atom.size >= 2 && e->atom.size <= 3) {
            tp_say(&l->base, e->frame, body[0], body[1], e->atom.size == 3 ? body[2] : 0);
        }
        lv2_hear_message(l, &e->atom);
        if (l->editing) {
            lv2_post(&l->to_editor, port - l->port, sizeof e->atom + e->atom.size, &e->atom);
        }
    }
}

static void release_triggers(lv2 *l) {
    const tp_block *b = &l->base.block;
    for (const int *i = b->changed; i < b->changed + b->changes; i++) {
        lv2_port *port = *i < l->port_params ? l->param_port[*i] : NULL;
        if (port && port->trigger) {
            port->value = port->initial;
            l->base.value[*i] = port->initial;
        }
    }
}

void lv2_process(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    void *handle = l->instance->handle;
    for (int *i = p->block.changed; i < p->block.changed + p->block.changes; i++) {
        if (*i < l->port_params) {
            l->param_port[*i]->value = p->value[*i];
        }
    }
    if (l->tempo) {
        l->tempo->value = p->block.time.tempo;
    }
    fill_atoms(l);
    l->instance->plugin->run(handle, p->block.frames);
    release_triggers(l);
    lv2_message result;
    while (lv2_take(&l->results, &result)) {
        l->worker->responded(handle, result.size, result.data);
    }
    if (l->worker && l->worker->end_run) {
        l->worker->end_run(handle);
    }
    for (lv2_port **port = l->atom_port; port < l->atom_port + l->atom_ports; port++) {
        if (!(*port)->input) {
            read_atoms(l, *port);
        }
    }
    uint32_t latency = l->latency && l->latency->value > 0 ? lrintf(fminf(l->latency->value, 1 << 30)) : 0;
    if (latency != p->latency) {
        p->latency = latency;
        tp_need(p, TP_SERVE);
    }
}

// Ports are no part of a state, so only properties and the worker's results are worth a run.
bool lv2_flush(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    if (!l->properties && l->results.read == l->results.written) {
        return false;
    }
    if (l->expected.tempo) { // It has had a block since it was activated.
        p->block.time = l->expected;
    }
    lv2_process(p);
    return true;
}
