// The calls that Go makes, whatever the plugin's format.
#include "native.h"

#include <math.h>
#include <stdlib.h>

tp_plugin *tp_new(const tp_format *format, uintptr_t owner, double rate, int max_block, bool offline) {
    tp_plugin *p = calloc(1, format->size);
    p->format = format;
    p->loop = tp_current_loop();
    p->owner = owner;
    p->rate = rate;
    p->max_block = max_block;
    p->offline = offline;
    p->block.time = (tp_time){.tempo = 120, .count = 4, .unit = 4}; // A flush may come before any block.
    return p;
}

const char *tp_list(tp_plugin *p, const char *bundle, const char *binary) { return p->format->list(p, bundle, binary); }

const char *tp_open(tp_plugin *p, const char *bundle, const char *binary, const char *id) {
    return p->format->open(p, bundle, binary, id);
}

const char *tp_load(tp_plugin *p, void *data, size_t size) { return p->format->load(p, (tp_bytes){data, size}); }
tp_bytes tp_save(tp_plugin *p) { return p->format->save(p); }

const char *tp_activate(tp_plugin *p) {
    p->has_played = true;
    return p->format->activate(p);
}

void tp_deactivate(tp_plugin *p) { p->format->deactivate(p); }
double tp_take_edit(tp_plugin *p, int param) { return atomic_exchange(&p->edit[param], NAN); }
uint32_t tp_latency(tp_plugin *p) { return p->latency; }

uint32_t tp_process(tp_plugin *p) {
    tp_on_audio = true;
    p->block.said = 0;
    p->format->process(p);
    p->block.changes = 0;
    p->block.latency = p->latency;
    p->block.wishes = p->wishes ? atomic_exchange(&p->wishes, 0) : 0;
    tp_on_audio = false;
    return p->needs;
}

uint32_t tp_serve(tp_plugin *p) {
    uint32_t needs = 0;
    // Serving may raise more needs. A plugin that always does gets the next turn.
    for (int round = 0; round < 3 && p->needs; round++) {
        uint32_t more = atomic_exchange(&p->needs, 0);
        if (more & TP_SERVE) {
            p->format->serve(p);
        }
        needs |= more;
    }
    if (needs & TP_CLOSE_EDITOR && p->window) {
        tp_hide(p);
        needs |= TP_MAYBE_DIRTY;
    }
    return needs;
}

static const char *open_window_and_editor(tp_plugin *p, const char *title) {
    const char *reason = tp_window_open(p, title);
    if (reason) {
        return reason;
    }
    reason = p->format->open_editor(p);
    if (reason) {
        tp_hide(p);
    }
    return reason;
}

const char *tp_show(tp_plugin *p, const char *title) {
    const char *reason = p->window ? NULL : open_window_and_editor(p, title);
    if (!reason) {
        tp_window_raise(p->window);
    }
    return reason;
}

void tp_hide(tp_plugin *p) {
    if (p->window) {
        p->format->close_editor(p);
        tp_window_close(p->window);
        p->window = NULL;
    }
}

void tp_free(tp_plugin *p) {
    tp_hide(p);
    p->format->close(p);
    tp_watch_remove(p, NULL);
    for (int i = 0; i < p->allocated; i++) {
        free(p->allocations[i]);
    }
    free(p->allocations);
    free(p);
}
