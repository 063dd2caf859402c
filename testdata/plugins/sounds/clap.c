// A plugin for the tests of parameters, presets and states. It puts out constants.
//
// The left side is Level plus Extra. The right is a secret that only its state holds, plus 1 for
// each state or preset that it has loaded. A note sets the secret to its key over 128, except that
// key 1 has it restart, add Extra, and renew its cookies. It ignores a value with an old cookie.
//
// It has two presets of its own, and finds more in $PROBE_PRESETS. Its first save of a secret
// takes $PROBE_SAVE_MS.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clap_abi.h"

enum { LEVEL, PITCH, EXTRA };

typedef struct {
    cl_plugin plugin;
    const cl_host *host;
    struct { double values[3], secret; } state;
    bool active, growing, grown, was_slow;
    int loads;
} instance;

static const cl_about about = {{1, 0, 0}, "test.sounds", "Sounds", "Tests", .tags = (const char *[]){"instrument", NULL}};

static instance *of(cl_self self) { return (instance *)self; }
static const void *from_host(instance *i, const char *id) { return i->host->extension(i->host, id); }
static void *cookie(instance *i) { return (char *)i + i->grown; }

static bool yes(cl_self self) { return true; }
static void nothing(cl_self self) {}
static void destroy(cl_self self) { free((void *)self); }
static void called_back(cl_self self) { (*(const cl_notice *)from_host(of(self), "clap.state"))(of(self)->host); }

static bool activate(cl_self self, double rate, uint32_t least, uint32_t most) {
    of(self)->active = true;
    return true;
}

static void deactivate(cl_self self) {
    instance *i = of(self);
    i->active = false;
    if (i->growing && !i->grown) {
        i->grown = true;
        ((const cl_host_params *)from_host(i, "clap.params"))->rescan(i->host, CL_NEW_PARAMS);
    }
}

static void flush(cl_self self, const cl_events_in *heard, const cl_events_out *said) {
    instance *i = of(self);
    for (uint32_t n = 0; n < heard->count(heard); n++) {
        const cl_event *e = heard->at(heard, n);
        if (e->head.kind == CL_VALUE && (!e->value.cookie || e->value.cookie == cookie(i))) {
            i->state.values[e->value.id] = e->value.value;
        } else if (e->head.kind == CL_NOTE_ON && e->note.key == 1) {
            i->growing = true;
            i->host->restart(i->host);
        } else if (e->head.kind == CL_NOTE_ON) {
            i->state.secret = e->note.key / 128.0;
            i->host->call_back(i->host);
        }
    }
}

static int32_t process(cl_self self, const cl_block *b) {
    instance *i = of(self);
    flush(self, b->heard, b->said);
    for (uint32_t n = 0; n < b->frames; n++) {
        b->out->floats[0][n] = i->state.values[LEVEL] + i->state.values[EXTRA];
        b->out->floats[1][n] = i->state.secret + i->loads;
    }
    return 1;
}

static uint32_t only_out(cl_self self, bool input) { return !input; }
static uint32_t only_in(cl_self self, bool input) { return input; }

static bool audio_port(cl_self self, uint32_t i, bool input, void *port) {
    *(cl_audio_port *)port = (cl_audio_port){0, "", CL_MAIN_PORT, 2};
    return true;
}

static bool note_port(cl_self self, uint32_t i, bool input, void *port) {
    *(cl_note_port *)port = (cl_note_port){0, CL_OWN_NOTES, CL_OWN_NOTES};
    return true;
}

static uint32_t count_params(cl_self self) { return 2 + of(self)->grown; }

static bool describe(cl_self self, uint32_t id, cl_param *p) {
    *p = (cl_param){id, 0, cookie(of(self)), .max = 1};
    strcpy(p->name, (const char *[]){"Level", "Pitch", "Extra"}[id]);
    strcpy(p->group, id == PITCH ? "Oscillator" : "Output");
    return true;
}

static bool value(cl_self self, uint32_t id, double *x) {
    *x = of(self)->state.values[id];
    return true;
}

static bool spell(cl_self self, uint32_t id, double x, char *text, uint32_t room) { return id == PITCH && snprintf(text, room, "%g Hz", 440 + 1000 * x); }

// Like many, it takes any nonsense for 0.
static bool parse(cl_self self, uint32_t id, const char *text, double *x) {
    *x = (atof(text) - 440) / 1000;
    return true;
}

static bool move_state(cl_self self, const cl_stream *s) { return s->move(s, &of(self)->state, sizeof of(self)->state) == sizeof of(self)->state; }

static bool save(cl_self self, const cl_stream *s) {
    const char *delay = getenv("PROBE_SAVE_MS");
    if (delay && of(self)->state.secret && !of(self)->was_slow) {
        of(self)->was_slow = true;
        usleep(1000 * atoi(delay));
    }
    return move_state(self, s);
}

static bool load(cl_self self, const cl_stream *s) {
    instance *i = of(self);
    i->loads++;
    bool loaded = move_state(self, s);
    if (i->state.values[EXTRA] && !i->grown) {
        i->growing = true;
        if (i->active) {
            i->host->restart(i->host);
        } else {
            deactivate(self);
        }
    }
    return loaded;
}

// A preset is a level and a secret, in its key or in its file.
static bool load_preset(cl_self self, uint32_t where, const char *path, const char *key) {
    instance *i = of(self);
    FILE *file = where == CL_IN_FILE ? fopen(path, "r") : fmemopen((void *)key, strlen(key), "r");
    bool loaded = file && fscanf(file, "%lf %lf", &i->state.values[LEVEL], &i->state.secret) == 2;
    if (file) {
        fclose(file);
    }
    i->loads += loaded;
    return loaded;
}

static const struct {
    const char *id;
    const void *table;
} extensions[] = {
    {"clap.audio-ports", &(const cl_ports){only_out, audio_port}},
    {"clap.note-ports", &(const cl_ports){only_in, note_port}},
    {"clap.params", &(const cl_params){count_params, describe, value, spell, parse, flush}},
    {"clap.state", &(const cl_state){save, load}},
    {"clap.preset-load/2", &(const cl_preset_load){load_preset}},
};

static const void *extension(cl_self self, const char *id) {
    for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++) {
        if (!strcmp(id, extensions[i].id)) {
            return extensions[i].table;
        }
    }
    return NULL;
}

static uint32_t count(const cl_factory *f) { return 1; }
static const cl_about *about_at(const cl_factory *f, uint32_t i) { return &about; }

static cl_self create(const cl_factory *f, const cl_host *host, const char *id) {
    instance *i = calloc(1, sizeof *i);
    i->plugin = (cl_plugin){&about, i, yes, destroy, activate, deactivate, yes, nothing, nothing, process, extension, called_back};
    i->host = host;
    return &i->plugin;
}

static const cl_provider_about provider_about = {{1, 2, 0}, "test.sounds.presets", "Presets"};

static bool start_provider(const cl_provider *provider) {
    const cl_indexer *indexer = provider->self;
    indexer->file_type(indexer, &(cl_file_type){"Sound", NULL, "sound"});
    indexer->location(indexer, &(cl_location){0, "Factory", CL_IN_PLUGIN, NULL});
    if (getenv("PROBE_PRESETS")) {
        indexer->location(indexer, &(cl_location){0, "Mine", CL_IN_FILE, getenv("PROBE_PRESETS")});
    }
    return true;
}

static void end_provider(const cl_provider *provider) { free((void *)provider); }

static void offer(const cl_receiver *receiver, const char *name, const char *key, const char *plugin) {
    receiver->begin(receiver, name, key);
    receiver->plugin(receiver, &(cl_plugin_id){"clap", plugin});
}

static bool read_presets(const cl_provider *provider, uint32_t where, const char *path, const cl_receiver *receiver) {
    if (where == CL_IN_FILE) {
        offer(receiver, NULL, NULL, about.id);
        return true;
    }
    offer(receiver, "Soft", "0.125 0.25", about.id);
    offer(receiver, "Loud", "0.75 0.5", about.id);
    offer(receiver, "Foreign", "1 1", "test.other");
    return true;
}

static uint32_t count_providers(const cl_providers *f) { return 1; }
static const cl_provider_about *provider_at(const cl_providers *f, uint32_t i) { return &provider_about; }

static const cl_provider *create_provider(const cl_providers *f, const cl_indexer *indexer, const char *id) {
    cl_provider *provider = malloc(sizeof *provider);
    *provider = (cl_provider){&provider_about, (void *)indexer, start_provider, end_provider, read_presets};
    return provider;
}

static bool enter(const char *path) { return true; }
static void leave(void) {}

static const void *factory(const char *id) {
    static const cl_factory plugins = {count, about_at, create};
    static const cl_providers providers = {count_providers, provider_at, create_provider};
    if (!strcmp(id, "clap.preset-discovery-factory/2")) {
        return &providers;
    }
    return strcmp(id, "clap.plugin-factory") ? NULL : &plugins;
}

const cl_entry clap_entry = {{1, 2, 0}, enter, leave, factory};
