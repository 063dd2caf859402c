// The VST 3 adapter: a plugin's life.
#include "vst3.h"

#include <stdio.h>
#include <stdlib.h>

#if defined _WIN32
#define ENTER "InitDll"
#define LEAVE "ExitDll"
#define VIEW_SYSTEM "HWND"
#elif defined __APPLE__
#include <CoreFoundation/CoreFoundation.h>
#define ENTER "bundleEntry"
#define LEAVE "bundleExit"
#define VIEW_SYSTEM "NSView"
#else
#define ENTER "ModuleEntry"
#define LEAVE "ModuleExit"
#define VIEW_SYSTEM "X11EmbedWindowID"
#endif

#define HOST ((void *)&vst3_host)

static void *module_of(tp_library *library, const char *bundle) {
#ifdef __APPLE__
    return CFBundleCreate(NULL, CFURLCreateFromFileSystemRepresentation(NULL, (const UInt8 *)bundle, strlen(bundle), true));
#else
    return library->handle;
#endif
}

static void *query(void *object, const v3_id *id) {
    void *found = NULL;
    return V3((v3_unknown)object, query, id, &found) == V3_OK ? found : NULL;
}

static void drop(void *object) {
    if (object) {
        V3((v3_unknown)object, drop);
    }
}

static const char *enter(vst3 *v, const char *bundle, const char *binary) {
    tp_library *library = tp_library_open(&v->base, binary);
    if (!library) {
        return v->base.reason;
    }
    bool (*begin)(void *) = tp_symbol(library, ENTER);
    v3_factory (*factory)(void) = tp_symbol(library, "GetPluginFactory");
    if (!factory) {
        return "it is not a VST 3 plugin";
    }
    if (library->users == 0 && begin && !begin(module_of(library, bundle))) {
        return "its library refused to start";
    }
    v->library = library;
    library->users++;
    v->factory = factory();
    if (!v->factory) {
        return "it holds no plugins";
    }
    v3_factory third = query(v->factory, V3_FACTORY3);
    if (third) {
        V3(third, meet, HOST);
    }
    drop(third);
    return NULL;
}

// A class's name is its id in hex, in the same order on every system.
static bool class_at(vst3 *v, int i, v3_class *about, char name[static 33]) {
#ifdef _WIN32
    static const int order[16] = {3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15};
#else
    static const int order[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
#endif
    *about = (v3_class){0};
    v3_factory second = query(v->factory, V3_FACTORY2);
    if (!second || V3(second, describe2, i, about) != V3_OK) {
        V3(v->factory, describe, i, about);
    }
    drop(second);
    for (int byte = 0; byte < 16; byte++) {
        snprintf(name + 2 * byte, 3, "%02X", about->id.bytes[order[byte]]);
    }
    about->name[63] = 0;
    about->vendor[63] = 0;
    about->tags[127] = 0;
    return !strncmp(about->kind, "Audio Module Class", sizeof about->kind);
}

static const char *list(tp_plugin *p, const char *bundle, const char *binary) {
    vst3 *v = (vst3 *)p;
    const char *reason = enter(v, bundle, binary);
    for (int i = 0; !reason && i < V3(v->factory, count); i++) {
        v3_class about;
        char name[33];
        if (class_at(v, i, &about, name)) {
            tp_found(p, name, about.name);
        }
    }
    return reason;
}

static void create_separate_controller(vst3 *v) {
    v3_id id;
    if (V3(v->component, controller, &id) != V3_OK) {
        return;
    }
    if (V3(v->factory, create, &id, V3_CONTROLLER, &v->controller) != V3_OK || !v->controller) {
        return;
    }
    v->separate = V3(v->controller, begin, HOST) == V3_OK;
    if (!v->separate) {
        drop(v->controller);
        v->controller = NULL;
    }
}

static void connect_halves(vst3 *v) {
    v->ends[0] = query(v->component, V3_CONNECTION);
    v->ends[1] = v->ends[0] ? query(v->controller, V3_CONNECTION) : NULL;
    if (v->ends[1]) {
        V3(v->ends[0], connect, v->ends[1]);
        V3(v->ends[1], connect, v->ends[0]);
    }
}

// The controller may be the component itself, another object, or missing.
static void find_controller(vst3 *v) {
    v->controller = query(v->component, V3_CONTROLLER);
    if (!v->controller) {
        create_separate_controller(v);
    }
    if (v->controller) {
        V3(v->controller, set_handler, &v->handler);
    }
    if (!v->separate) {
        return;
    }
    connect_halves(v);
    vst3_stream state = vst3_stream_of((tp_bytes){0});
    if (V3(v->component, save, &state.table) == V3_OK) {
        state.at = 0;
        V3(v->controller, follow, &state.table);
    }
    free(state.bytes.data);
}

// Tutti asks for stereo on the main buses, and takes what it then finds.
static void ask_for_stereo(vst3 *v, const int32_t count[2]) {
    uint64_t *wanted[2];
    for (int way = V3_INPUT; way <= V3_OUTPUT; way++) {
        wanted[way] = tp_alloc(&v->base, count[way] + 1, sizeof(uint64_t));
        for (int i = 0; i < count[way]; i++) {
            V3(v->processor, arrangement, way, i, &wanted[way][i]);
        }
        wanted[way][0] = V3_STEREO;
    }
    V3(v->processor, arrange, wanted[V3_INPUT], count[V3_INPUT], wanted[V3_OUTPUT], count[V3_OUTPUT]);
}

// The first input that is not the main one is the sidechain.
static tp_role role_of(const tp_plugin *p, int way, int bus, bool is_aux) {
    if (way == V3_OUTPUT) {
        return bus == 0 ? TP_OUT : TP_OTHER;
    }
    if (bus == 0 && !is_aux) {
        return TP_IN;
    }
    return p->channels[TP_SIDE] ? TP_OTHER : TP_SIDE;
}

static v3_bus *make_buses(vst3 *v, int way, int count) {
    tp_plugin *p = &v->base;
    v3_bus *buses = tp_alloc(p, count, sizeof *buses);
    for (int i = 0; i < count; i++) {
        v3_bus_about about = {0};
        V3(v->component, bus, V3_AUDIO, way, i, &about);
        tp_role role = role_of(p, way, i, about.is_aux);
        buses[i] = (v3_bus){about.channels, 0, tp_alloc(p, about.channels, sizeof(float *))};
        for (int channel = 0; channel < about.channels; channel++) {
            buses[i].floats[channel] = tp_buffer(p, role);
        }
        V3(v->component, use_bus, V3_AUDIO, way, i, role != TP_OTHER);
    }
    return buses;
}

static bool use_events(vst3 *v, int way) {
    bool has_events = V3(v->component, buses, V3_EVENTS, way) > 0;
    if (has_events) {
        V3(v->component, use_bus, V3_EVENTS, way, 0, true);
    }
    return has_events;
}

static bool create_component(vst3 *v, v3_class *about) {
    if (V3(v->factory, create, &about->id, V3_COMPONENT, &v->component) != V3_OK || !v->component) {
        return false;
    }
    v->begun = V3(v->component, begin, HOST) == V3_OK;
    if (v->begun) {
        v->processor = query(v->component, V3_PROCESSOR);
    }
    return v->processor != NULL;
}

static void describe_buses_and_params(tp_plugin *p) {
    vst3 *v = (vst3 *)p;
    v->block.ins = V3(v->component, buses, V3_AUDIO, V3_INPUT);
    v->block.outs = V3(v->component, buses, V3_AUDIO, V3_OUTPUT);
    v->block.in = make_buses(v, V3_INPUT, v->block.ins);
    v->block.out = make_buses(v, V3_OUTPUT, v->block.outs);
    p->hears = use_events(v, V3_INPUT);
    p->speaks = use_events(v, V3_OUTPUT);
    vst3_describe_params(v);
    vst3_make_lists(v);
}

// A class that names no vendor has its factory's.
static void describe(vst3 *v, const v3_class *about) {
    v3_maker maker = {0};
    if (!*about->vendor && (*v->factory)->about) {
        V3(v->factory, about, &maker);
    }
    maker.vendor[63] = 0;
    tp_describe(&v->base, about->name, *about->vendor ? about->vendor : maker.vendor, about->tags);
}

static const char *create(vst3 *v, v3_class *about) {
    tp_plugin *p = &v->base;
    vst3_make_handlers(v);
    if (!create_component(v, about)) {
        return "it refused to be created";
    }
    if (V3(v->processor, can, false) != V3_OK) {
        return "it cannot work in 32-bit floats";
    }
    find_controller(v);
    describe(v, about);
    int32_t count[2] = {V3(v->component, buses, V3_AUDIO, V3_INPUT), V3(v->component, buses, V3_AUDIO, V3_OUTPUT)};
    ask_for_stereo(v, count);
    v->block = (v3_block){.mode = p->offline ? V3_OFFLINE : 0};
    describe_buses_and_params(p);
    p->instrument = strstr(about->tags, "Instrument");
    p->keeps = true;
    // To know for sure, Tutti would have to make the editor, which needs a display.
    p->has_editor = v->controller && tp_window_system;
    p->loads_live = true;
    return NULL;
}

static const char *open_plugin(tp_plugin *p, const char *bundle, const char *binary, const char *id) {
    vst3 *v = (vst3 *)p;
    const char *reason = enter(v, bundle, binary);
    for (int i = 0; !reason && i < V3(v->factory, count); i++) {
        v3_class about;
        char name[33];
        if (class_at(v, i, &about, name) && !strcmp(name, id)) {
            return create(v, &about);
        }
    }
    return reason ? reason : "it is no longer in its bundle";
}

static const char *activate(tp_plugin *p) {
    vst3 *v = (vst3 *)p;
    if (V3(v->processor, set_up, &(v3_setup){v->block.mode, false, p->max_block, p->rate}) != V3_OK || V3(v->component, set_active, true) != V3_OK) {
        return "it refused to be activated";
    }
    p->latency = V3(v->processor, latency);
    V3(v->processor, set_processing, true);
    return NULL;
}

static void deactivate(tp_plugin *p) {
    vst3 *v = (vst3 *)p;
    V3(v->processor, set_processing, false);
    V3(v->component, set_active, false);
}

static void serve(tp_plugin *p) { vst3_serve_params((vst3 *)p); }

// VST 3 takes values with no audio in a block of no frames.
static bool flush(tp_plugin *p) {
    vst3_process(p);
    return true;
}

static const char *open_editor(tp_plugin *p) {
    vst3 *v = (vst3 *)p;
    v3_rect r;
    v->view = V3(v->controller, view, "editor");
    if (!v->view || V3(v->view, supports, VIEW_SYSTEM) != V3_OK) {
        return "it has no window of its own on this system";
    }
    V3(v->view, set_frame, &v->frame);
    if (V3(v->view, size, &r) == V3_OK) {
        tp_window_resize(p->window, r.right - r.left, r.bottom - r.top);
    }
    v->attached = V3(v->view, attach, tp_window_handle(p->window), VIEW_SYSTEM) == V3_OK;
    return v->attached ? NULL : "it refused the window";
}

static void close_editor(tp_plugin *p) {
    vst3 *v = (vst3 *)p;
    if (v->attached) {
        V3(v->view, detach);
        V3(v->view, set_frame, NULL);
    }
    drop(v->view);
    v->view = NULL;
    v->attached = false;
}

static void close_plugin(tp_plugin *p) {
    vst3 *v = (vst3 *)p;
    if (v->ends[1]) {
        V3(v->ends[0], disconnect, v->ends[1]);
        V3(v->ends[1], disconnect, v->ends[0]);
    }
    drop(v->ends[0]);
    drop(v->ends[1]);
    if (v->controller) {
        V3(v->controller, set_handler, NULL);
    }
    if (v->separate) {
        V3(v->controller, end);
    }
    drop(v->controller);
    drop(v->processor);
    if (v->begun) {
        V3(v->component, end);
    }
    drop(v->component);
    drop(v->factory);
    bool (*leave)(void) = v->library && tp_library_leave(v->library) ? tp_symbol(v->library, LEAVE) : NULL;
    if (leave) {
        leave();
    }
}

const tp_format tp_vst3 = {
    .size = sizeof(vst3),
    .hears_editor = false,
    .list = list,
    .open = open_plugin,
    .load = vst3_load,
    .save = vst3_save,
    .activate = activate,
    .deactivate = deactivate,
    .process = vst3_process,
    .serve = serve,
    .open_editor = open_editor,
    .close_editor = close_editor,
    .close = close_plugin,
    .flush = flush,
    .reread = describe_buses_and_params,
    .spell = vst3_spell,
    .parse = vst3_parse,
};
