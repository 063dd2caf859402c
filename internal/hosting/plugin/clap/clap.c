// The CLAP adapter.
#include "clap.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CHOICES = 128 };

static const cl_factory *enter(clap *c, const char *bundle, const char *binary) {
    tp_plugin *p = &c->base;
    if (!(c->library = tp_library_open(p, binary))) {
        return NULL;
    }
    const cl_entry *entry = tp_symbol(c->library, "clap_entry");
    if (!entry || entry->version.major < 1) {
        return tp_fail(p, "it is not a CLAP 1 plugin"), NULL;
    }
    if (c->library->users == 0 && !entry->init(bundle)) {
        return tp_fail(p, "its library refused to start"), NULL;
    }
    c->library->users++;
    c->entry = entry;
    tp_fail(p, "it holds no plugins");
    return entry->factory("clap.plugin-factory");
}

static const char *list(tp_plugin *p, const char *bundle, const char *binary) {
    const cl_factory *factory = enter((clap *)p, bundle, binary);
    for (uint32_t i = 0; factory && i < factory->count(factory); i++) {
        const cl_about *about = factory->about(factory, i);
        if (about && about->id) {
            tp_found(p, about->id, about->name);
        }
    }
    return factory ? NULL : p->reason;
}

static const void *extension(clap *c, const char *id) { return c->plugin->extension(c->plugin, id); }

// The first port is the main one. The first other input is the sidechain.
static cl_bus *make_buses(clap *c, bool input, uint32_t *count) {
    const cl_ports *ports = extension(c, "clap.audio-ports");
    *count = ports ? ports->count(c->plugin, input) : 0;
    cl_bus *buses = tp_alloc(&c->base, *count, sizeof *buses);
    for (uint32_t i = 0; i < *count; i++) {
        cl_audio_port port = {0};
        ports->describe(c->plugin, i, input, &port);
        tp_role role = i == 0 ? (input ? TP_IN : TP_OUT) : i == 1 && input ? TP_SIDE : TP_OTHER;
        buses[i] = (cl_bus){.floats = tp_alloc(&c->base, port.channels, sizeof(float *)), .channels = port.channels};
        for (uint32_t channel = 0; channel < port.channels; channel++) {
            buses[i].floats[channel] = tp_buffer(&c->base, role);
        }
    }
    return buses;
}

static void describe_param(clap *c, const cl_param *info) {
    tp_plugin *p = &c->base;
    double value = info->initial, steps = info->max - info->min;
    char key[16], text[128] = "";
    c->params->value(c->plugin, info->id, &value);
    c->params->spell(c->plugin, info->id, value, text, sizeof text - 1);
    // CLAP has no units. One follows the number, where that is the value itself.
    char *unit;
    double shown = strtod(text, &unit);
    bool is_number = unit != text && fabs(shown - value) <= 0.01 * fabs(value) + 0.05;
    tp_kind kind = !(info->flags & CL_STEPPED) ? TP_NUMBER : info->min == 0 && steps == 1 ? TP_SWITCH : TP_INTEGER;
    if (kind == TP_INTEGER && !is_number && *text && steps < MOST_CHOICES) {
        kind = TP_CHOICE;
    }
    snprintf(key, sizeof key, "%u", info->id);
    int index = tp_add_param(p, (tp_param){
        .key = key, .label = info->name, .unit = is_number ? unit : "", .kind = kind, .min = info->min, .max = info->max, .initial = value,
    });
    c->param[index] = (struct clap_param){info->id, info->cookie};
    for (double level = info->min; kind == TP_CHOICE && level <= info->max; level++) {
        c->params->spell(c->plugin, info->id, level, text, sizeof text - 1);
        tp_add_choice(p, text, level);
    }
}

static void describe(clap *c) {
    tp_plugin *p = &c->base;
    const cl_about *about = c->plugin->about;
    char tags[512] = "";
    for (const char *const *tag = about->tags; tag && *tag; tag++) {
        snprintf(tags + strlen(tags), sizeof tags - strlen(tags), "%s ", *tag);
        p->instrument |= !strcmp(*tag, "instrument");
    }
    tp_describe(p, about->name, about->vendor, tags);

    c->block.in = make_buses(c, true, &c->block.ins);
    c->block.out = make_buses(c, false, &c->block.outs);
    const cl_ports *notes = extension(c, "clap.note-ports");
    cl_note_port port = {0};
    p->hears = notes && notes->count(c->plugin, true) > 0 && notes->describe(c->plugin, 0, true, &port);
    p->speaks = notes && notes->count(c->plugin, false) > 0;
    c->dialects = port.dialects;
    p->keeps = (c->state = extension(c, "clap.state"));
    c->editor = extension(c, "clap.gui");
    p->has_editor = c->editor && tp_window_system && c->editor->supports(c->plugin, tp_window_system, false);

    c->params = extension(c, "clap.params");
    uint32_t count = c->params ? c->params->count(c->plugin) : 0;
    tp_reserve(p, count);
    c->param = tp_alloc(p, count, sizeof *c->param);
    c->events = tp_alloc(p, count + TP_MOST_HEARD, sizeof *c->events);
    for (uint32_t i = 0; i < count; i++) {
        cl_param info = {0};
        if (c->params->describe(c->plugin, i, &info) && !(info.flags & (CL_HIDDEN | CL_READ_ONLY))) {
            describe_param(c, &info);
        }
    }
}

static const char *open_(tp_plugin *p, const char *bundle, const char *binary, const char *id) {
    clap *c = (clap *)p;
    const cl_factory *factory = enter(c, bundle, binary);
    if (!factory) {
        return p->reason;
    }
    c->host = clap_host(c);
    if (!(c->plugin = factory->create(factory, &c->host, id)) || !c->plugin->init(c->plugin)) {
        return "it refused to be created";
    }
    describe(c);
    return NULL;
}

static int64_t read_state(const cl_stream *stream, void *into, uint64_t size) {
    tp_bytes *rest = stream->self;
    size = size < rest->size ? size : rest->size;
    memcpy(into, rest->data, size);
    *rest = (tp_bytes){rest->data + size, rest->size - size};
    return size;
}

static int64_t write_state(const cl_stream *stream, void *from, uint64_t size) { return tp_append(stream->self, from, size), size; }

static const char *load(tp_plugin *p, tp_bytes state) {
    clap *c = (clap *)p;
    if (c->state && !c->state->load(c->plugin, &(cl_stream){&state, read_state})) {
        return "it refused its saved state";
    }
    for (int i = 0; i < p->params; i++) {
        c->params->value(c->plugin, c->param[i].id, &p->value[i]);
    }
    c->rescanned = false;
    return NULL;
}

static tp_bytes save(tp_plugin *p) {
    clap *c = (clap *)p;
    tp_bytes state = {0};
    if (!c->state->save(c->plugin, &(cl_stream){&state, write_state})) {
        state.size = 0;
    }
    return state;
}

static void read_latency(clap *c) {
    const cl_latency *latency = extension(c, "clap.latency");
    c->base.latency = latency && c->processing ? latency->frames(c->plugin) : 0;
}

// While no block is under way, the main thread may take the audio thread's role.
static const char *activate(tp_plugin *p) {
    clap *c = (clap *)p;
    if (!c->plugin->activate(c->plugin, p->rate, 1, p->max_block)) {
        return "it refused to be activated";
    }
    tp_on_audio = true;
    c->processing = c->plugin->start(c->plugin);
    tp_on_audio = false;
    if (!c->processing) {
        c->plugin->deactivate(c->plugin);
        return "it refused to start";
    }
    read_latency(c);
    return NULL;
}

static void deactivate(tp_plugin *p) {
    clap *c = (clap *)p;
    tp_on_audio = true;
    c->plugin->stop(c->plugin);
    tp_on_audio = c->processing = false;
    c->plugin->deactivate(c->plugin);
}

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
        tp_say(p, e->head.frame, (e->head.kind == CL_NOTE_ON ? 0x90 : 0x80) | (e->note.channel > 0 ? e->note.channel & 15 : 0), e->note.key, velocity);
    }
    for (int i = 0; e->head.kind == CL_VALUE && i < p->params; i++) {
        if (c->param[i].id == e->value.id && p->value[i] != e->value.value) {
            tp_edit(p, i, p->value[i] = e->value.value);
        }
    }
    return true;
}

static void gather_events(clap *c) {
    tp_block *b = &c->base.block;
    cl_event *e = c->events;
    for (int *i = b->changed; i < b->changed + b->changes; i++) {
        e++->value = (cl_value){{sizeof(cl_value), 0, 0, CL_VALUE, 0}, c->param[*i].id, c->param[*i].cookie, -1, -1, -1, -1, c->base.value[*i]};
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

static void process(tp_plugin *p) {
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

static void serve(tp_plugin *p) {
    clap *c = (clap *)p;
    if (atomic_exchange(&c->called_back, false)) {
        c->plugin->called_back(c->plugin);
    }
    for (int i = atomic_exchange(&c->rescanned, false) ? 0 : p->params; i < p->params; i++) {
        double value;
        if (c->params->value(c->plugin, c->param[i].id, &value) && (float)value != (float)p->value[i]) {
            tp_edit(p, i, value);
        }
    }
    read_latency(c);
}

static const char *open_editor(tp_plugin *p) {
    clap *c = (clap *)p;
    uint32_t width, height;
    if (!(c->editing = c->editor->create(c->plugin, tp_window_system, false))) {
        return "it refused to make its window";
    }
    if (c->editor->size(c->plugin, &width, &height)) {
        tp_window_resize(p->window, width, height);
    }
    if (!c->editor->embed(c->plugin, &(cl_window){tp_window_system, tp_window_handle(p->window)})) {
        return "it refused the window";
    }
    c->editor->show(c->plugin);
    return NULL;
}

static void close_editor(tp_plugin *p) {
    clap *c = (clap *)p;
    if (c->editing) {
        c->editor->hide(c->plugin);
        c->editor->destroy(c->plugin);
    }
    c->editing = false;
}

static void close_(tp_plugin *p) {
    clap *c = (clap *)p;
    if (c->plugin) {
        c->plugin->destroy(c->plugin);
    }
    if (c->entry && --c->library->users == 0) {
        c->entry->deinit();
    }
}

const tp_format tp_clap = {sizeof(clap), true, list, open_, load, save, activate, deactivate, process, serve, open_editor, close_editor, close_};
