// The CLAP adapter.
#include "clap.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const cl_factory *enter(clap *c, const char *bundle, const char *binary) {
    tp_plugin *p = &c->base;
    c->library = tp_library_open(p, binary);
    if (!c->library) {
        return NULL;
    }
    const cl_entry *entry = tp_symbol(c->library, "clap_entry");
    if (!entry || entry->version.major < 1) {
        tp_fail(p, "it is not a CLAP 1 plugin");
        return NULL;
    }
    if (c->library->users == 0 && !entry->init(bundle)) {
        tp_fail(p, "its library refused to start");
        return NULL;
    }
    c->library->users++;
    c->entry = entry;
    const cl_factory *factory = entry->factory("clap.plugin-factory");
    if (!factory) {
        tp_fail(p, "it holds no plugins");
    }
    return factory;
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

// The first port is the main one. The second input is the sidechain.
static tp_role role_of(uint32_t port, bool input) {
    if (port == 0) {
        return input ? TP_IN : TP_OUT;
    }
    return port == 1 && input ? TP_SIDE : TP_OTHER;
}

static cl_bus *make_buses(clap *c, bool input, uint32_t *count) {
    const cl_ports *ports = extension(c, "clap.audio-ports");
    *count = ports ? ports->count(c->plugin, input) : 0;
    cl_bus *buses = tp_alloc(&c->base, *count, sizeof *buses);
    for (uint32_t i = 0; i < *count; i++) {
        cl_audio_port port = {0};
        ports->describe(c->plugin, i, input, &port);
        tp_role role = role_of(i, input);
        buses[i] = (cl_bus){.floats = tp_alloc(&c->base, port.channels, sizeof(float *)), .channels = port.channels};
        for (uint32_t channel = 0; channel < port.channels; channel++) {
            buses[i].floats[channel] = tp_buffer(&c->base, role);
        }
    }
    return buses;
}

static void describe_buses_and_params(tp_plugin *p) {
    clap *c = (clap *)p;
    c->block.in = make_buses(c, true, &c->block.ins);
    c->block.out = make_buses(c, false, &c->block.outs);
    clap_describe_params(c);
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

    describe_buses_and_params(p);
    const cl_ports *notes = extension(c, "clap.note-ports");
    cl_note_port port = {0};
    p->hears = notes && notes->count(c->plugin, true) > 0 && notes->describe(c->plugin, 0, true, &port);
    p->speaks = notes && notes->count(c->plugin, false) > 0;
    c->dialects = port.dialects;
    c->state = extension(c, "clap.state");
    p->keeps = c->state != NULL;
    c->editor = extension(c, "clap.gui");
    p->has_editor = c->editor && tp_window_system && c->editor->supports(c->plugin, tp_window_system, false);
    p->loads_live = true;
    if (p->presets) {
        clap_describe_presets(c);
    }
}

static const char *open_plugin(tp_plugin *p, const char *bundle, const char *binary, const char *id) {
    clap *c = (clap *)p;
    const cl_factory *factory = enter(c, bundle, binary);
    if (!factory) {
        return p->reason;
    }
    c->host = clap_host(c);
    c->plugin = factory->create(factory, &c->host, id);
    if (!c->plugin || !c->plugin->init(c->plugin)) {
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

static int64_t write_state(const cl_stream *stream, void *from, uint64_t size) {
    tp_append(stream->self, from, size);
    return size;
}

static const char *load(tp_plugin *p, tp_bytes state) {
    clap *c = (clap *)p;
    if (c->state && !c->state->load(c->plugin, &(cl_stream){&state, read_state})) {
        return "it refused its saved state";
    }
    clap_read_values(c);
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
    tp_on_audio = false;
    c->processing = false;
    c->plugin->deactivate(c->plugin);
}

static void serve(tp_plugin *p) {
    clap *c = (clap *)p;
    if (atomic_exchange(&c->called_back, false)) {
        c->plugin->called_back(c->plugin);
    }
    clap_serve_params(c);
    read_latency(c);
}

static const char *open_editor(tp_plugin *p) {
    clap *c = (clap *)p;
    uint32_t width, height;
    c->editing = c->editor->create(c->plugin, tp_window_system, false);
    if (!c->editing) {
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

static void close_plugin(tp_plugin *p) {
    clap *c = (clap *)p;
    if (c->plugin) {
        c->plugin->destroy(c->plugin);
    }
    if (c->entry && tp_library_leave(c->library)) {
        c->entry->deinit();
    }
}

const tp_format tp_clap = {
    .size = sizeof(clap),
    .hears_editor = true,
    .list = list,
    .open = open_plugin,
    .load = load,
    .save = save,
    .activate = activate,
    .deactivate = deactivate,
    .process = clap_process,
    .serve = serve,
    .open_editor = open_editor,
    .close_editor = close_editor,
    .close = close_plugin,
    .flush = clap_flush,
    .reread = describe_buses_and_params,
    .spell = clap_spell,
    .parse = clap_parse,
    .load_preset = clap_load_preset,
};
