#include <stdio.h>

#include "clap_abi.h"
#include "probe.h"

#define ID(x) "test.probe" TEXT(x)

typedef struct {
    cl_plugin plugin;
    const cl_host *host;
    probe dsp;
} instance;

static const cl_about about = {{1, 0, 0}, ID(NAME), TITLE(NAME), "Tests", .tags = (const char *[]){"audio-effect", "utility", NULL}};

static probe *dsp(cl_self self) { return &((instance *)self)->dsp; }

static const void *from_host(cl_self self, const char *id) {
    const cl_host *host = ((instance *)self)->host;
    return host->extension(host, id);
}

// The host's word on the thread has to be right, or this fails.
static bool on_thread(cl_self self, bool audio) {
    const cl_host_threads *threads = from_host(self, "clap.thread-check");
    return (audio ? threads->on_audio : threads->on_main)(((instance *)self)->host);
}

static bool init(cl_self self) {
    probe_create();
    return on_thread(self, false);
}

static void destroy(cl_self self) { free((void *)self); }

static bool activate(cl_self self, double rate, uint32_t least, uint32_t most) {
    dsp(self)->delay = dsp(self)->wanted;
    return on_thread(self, false);
}

static bool start(cl_self self) { return on_thread(self, true); }
static void nothing(cl_self self) {}

static int32_t process(cl_self self, const cl_block *b) {
    probe *p = dsp(self);
    const cl_host *host = ((instance *)self)->host;
    const cl_host_transport *transport = from_host(self, "clap.transport-control/1");
    probe_run(p, b->in->floats, b->out->floats, b->frames, b->transport->flags & CL_PLAYING ? b->transport->SHOWN / CL_FIXED : 0);
    for (uint32_t i = 0; i < b->heard->count(b->heard); i++) {
        cl_event e = *b->heard->at(b->heard, i);
        if (e.head.kind == CL_VALUE) {
            *(e.value.id == DELAY ? &p->wanted : &p->mood) = e.value.value;
        } else if (e.note.key == 0) {
            transport->start(host);
        } else if (e.note.key == 1) {
            transport->record(host, true);
        } else {
            if (e.head.kind == CL_NOTE_ON) {
                probe_strike(p, b->out->floats, e.head.frame);
            }
            e.note.key += 12;
            b->said->push(b->said, &e);
        }
    }
    if (p->wanted != p->delay) {
        host->restart(host);
    }
    return on_thread(self, true);
}

static uint32_t one(cl_self self, bool input) { return 1; }

static bool audio_port(cl_self self, uint32_t i, bool input, void *port) {
    *(cl_audio_port *)port = (cl_audio_port){0, "", CL_MAIN_PORT, 2};
    return true;
}

static bool note_port(cl_self self, uint32_t i, bool input, void *port) {
    *(cl_note_port *)port = (cl_note_port){0, CL_OWN_NOTES, CL_OWN_NOTES};
    return true;
}

static uint32_t two(cl_self self) { return 2; }
static uint32_t latency(cl_self self) { return dsp(self)->delay; }

static bool describe(cl_self self, uint32_t i, cl_param *p) {
    *p = i ? (cl_param){MOOD, CL_STEPPED, NULL, "Mood", "", 0, HANG} : (cl_param){DELAY, CL_STEPPED, NULL, "Delay", "", 0, LONGEST};
    return true;
}

static bool value(cl_self self, uint32_t id, double *x) {
    *x = id == DELAY ? dsp(self)->wanted : dsp(self)->mood;
    return true;
}

static bool spell(cl_self self, uint32_t id, double x, char *text, uint32_t room) {
    return id == DELAY ? snprintf(text, room, "%g frames", x) : snprintf(text, room, "%s", moods[(int)x]);
}

static bool move_state(cl_self self, const cl_stream *s) { return s->move(s, &dsp(self)->notes, sizeof(int)) == sizeof(int); }

static bool save(cl_self self, const cl_stream *s) {
    probe_gate("save");
    return move_state(self, s);
}

static const void *extension(cl_self self, const char *id) {
    static const cl_ports audio = {one, audio_port}, notes = {one, note_port};
    static const cl_params params = {two, describe, value, spell};
    static const cl_state state = {.save = save, .load = move_state};
    static const cl_latency late = {latency};
    return !strcmp(id, "clap.audio-ports") ? (const void *)&audio : !strcmp(id, "clap.note-ports") ? (const void *)&notes
        : !strcmp(id, "clap.params") ? (const void *)&params : !strcmp(id, "clap.state") ? (const void *)&state
        : !strcmp(id, "clap.latency") ? (const void *)&late : NULL;
}

static uint32_t count(const cl_factory *f) { return 1; }
static const cl_about *about_at(const cl_factory *f, uint32_t i) { return &about; }

static cl_self create(const cl_factory *f, const cl_host *host, const char *id) {
    instance *i = calloc(1, sizeof *i);
    i->plugin = (cl_plugin){&about, i, init, destroy, activate, nothing, start, nothing, nothing, process, extension, nothing};
    i->host = host;
    return &i->plugin;
}

static bool enter(const char *path) { return true; }
static void leave(void) {}

static const void *factory(const char *id) {
    static const cl_factory f = {count, about_at, create};
    return &f;
}

const cl_entry clap_entry = {{1, 0, 0}, enter, leave, factory};
