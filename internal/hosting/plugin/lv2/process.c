// One block of an LV2 plugin, on the audio thread, and the rings that lead to it.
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
}

void lv2_learn_urids(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, learn_urids_once);
}

void lv2_make_ring(lv2 *l, lv2_ring *r, size_t size) {
    if (!r->bytes) {
        r->bytes = tp_alloc(&l->base, r->size = size, 1);
        r->taken = tp_alloc(&l->base, size, 1);
    }
}

static void put(lv2_ring *r, size_t at, const void *data, size_t size) {
    size_t first = r->size - at % r->size < size ? r->size - at % r->size : size;
    memcpy(r->bytes + at % r->size, data, first);
    memcpy(r->bytes, (const uint8_t *)data + first, size - first);
}

static void get(lv2_ring *r, size_t at, void *data, size_t size) {
    size_t first = r->size - at % r->size < size ? r->size - at % r->size : size;
    memcpy(data, r->bytes + at % r->size, first);
    memcpy((uint8_t *)data + first, r->bytes, size - first);
}

bool lv2_post(lv2_ring *r, uint32_t tag, uint32_t size, const void *data) {
    lv2_letter letter = {tag, size};
    if (r->written - r->read + sizeof letter + size > r->size) {
        return false;
    }
    put(r, r->written, &letter, sizeof letter);
    put(r, r->written + sizeof letter, data, size);
    r->written += sizeof letter + size;
    return true;
}

const void *lv2_take(lv2_ring *r, lv2_letter *letter) {
    if (r->read == r->written) {
        return NULL;
    }
    get(r, r->read, letter, sizeof *letter);
    get(r, r->read + sizeof *letter, r->taken, letter->size);
    r->read += sizeof *letter + letter->size;
    return r->taken;
}

static uint64_t padded(uint64_t size) { return (size + 7) & ~(uint64_t)7; }

static void append(lv2_port *port, int64_t frame, uint32_t type, uint32_t size, const void *body) {
    lv_sequence *s = port->buffer;
    if (sizeof s->atom + s->atom.size + sizeof(lv_event) + padded(size) <= port->room) {
        lv_event *e = (lv_event *)((uint8_t *)s + sizeof s->atom + s->atom.size);
        *e = (lv_event){frame, {size, type}};
        memcpy(e + 1, body, size);
        s->atom.size += sizeof *e + padded(size);
    }
}

// LV2 counts in the metre's own notes.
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
    append(port, 0, urid.object, sizeof object, &object);
}

static void fill_atoms(lv2 *l) {
    const tp_block *b = &l->base.block;
    const tp_time *t = &b->time, *e = &l->expected;
    bool surprise = t->position != e->position || t->playing != e->playing || t->tempo != e->tempo || t->count != e->count || t->unit != e->unit;
    l->expected = *t;
    l->expected.position += t->playing ? b->frames : 0;
    for (lv2_port **port = l->atom_port; port < l->atom_port + l->atom_ports; port++) {
        lv_atom empty = {sizeof(lv_sequence) - sizeof(lv_atom), urid.sequence}, space = {(*port)->room - sizeof(lv_atom), urid.chunk};
        *(lv_sequence *)(*port)->buffer = (lv_sequence){(*port)->input ? empty : space, 0, 0};
        if ((*port)->input && (*port)->time && surprise) {
            append_time(*port, t);
        }
    }
    lv2_letter letter;
    for (const lv_atom *atom; (atom = lv2_take(&l->from_editor, &letter));) {
        append(&l->port[letter.tag], 0, atom->type, letter.size - sizeof *atom, atom + 1);
    }
    for (const tp_midi *m = b->hears; l->midi_in && m < b->hears + b->heard; m++) {
        append(l->midi_in, m->frame, urid.midi, (m->status & 0xE0) == 0xC0 ? 2 : 3, &m->status);
    }
}

static void read_atoms(lv2 *l, lv2_port *port) {
    const lv_sequence *s = port->buffer;
    const uint8_t *at = (const uint8_t *)(s + 1), *end = (const uint8_t *)s + sizeof s->atom + s->atom.size;
    if (s->atom.type != urid.sequence || s->atom.size > port->room - sizeof s->atom) {
        return;
    }
    for (const lv_event *e; at + sizeof *e <= end && (e = (const lv_event *)at, e->atom.size <= end - at - sizeof *e); at += sizeof *e + padded(e->atom.size)) {
        const uint8_t *body = (const uint8_t *)(e + 1);
        if (port == l->midi_out && e->atom.type == urid.midi && e->atom.size >= 2 && e->atom.size <= 3) {
            tp_say(&l->base, e->frame, body[0], body[1], e->atom.size == 3 ? body[2] : 0);
        }
        if (l->editing) {
            lv2_post(&l->to_editor, port - l->port, sizeof e->atom + e->atom.size, &e->atom);
        }
    }
}

void lv2_process(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    void *handle = l->instance->handle;
    for (int *i = p->block.changed; i < p->block.changed + p->block.changes; i++) {
        l->param_port[*i]->value = p->value[*i];
    }
    if (l->tempo) {
        l->tempo->value = p->block.time.tempo;
    }
    fill_atoms(l);
    l->instance->plugin->run(handle, p->block.frames);
    lv2_letter letter;
    for (const void *result; (result = lv2_take(&l->results, &letter));) {
        l->worker->responded(handle, letter.size, result);
    }
    if (l->worker && l->worker->end_run) {
        l->worker->end_run(handle);
    }
    for (lv2_port **port = l->atom_port; port < l->atom_port + l->atom_ports; port++) {
        if (!(*port)->input && (*port == l->midi_out || l->editing)) {
            read_atoms(l, *port);
        }
    }
    uint32_t latency = l->latency && l->latency->value > 0 ? lrintf(fminf(l->latency->value, 1 << 30)) : 0;
    if (latency != p->latency) {
        p->latency = latency;
        tp_need(p, TP_SERVE);
    }
}
