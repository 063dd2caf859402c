// The calls that Go makes about a plugin's parameters and presets. Not every format has each.
#include "native.h"

bool tp_flush(tp_plugin *p) {
    p->block.frames = 0;
    p->block.heard = 0;
    p->block.said = 0;
    tp_on_audio = true;
    bool flushed = p->format->flush(p);
    tp_on_audio = false;
    if (flushed) {
        p->block.changes = 0;
    }
    return flushed;
}

bool tp_outdated(tp_plugin *p) { return p->outdated; }

void tp_forget_needs(tp_plugin *p, uint32_t needs) { atomic_fetch_and(&p->needs, ~needs); }

void tp_reread(tp_plugin *p) {
    p->outdated = false;
    p->params = 0;
    p->block.changes = 0;
    for (int role = 0; role < TP_OTHER; role++) {
        p->channels[role] = 0;
    }
    p->format->reread(p);
}

bool tp_spell(tp_plugin *p, int param, double value, char *text) { return p->format->spell && p->format->spell(p, param, value, text); }

bool tp_parse(tp_plugin *p, int param, const char *text, double *value) { return p->format->parse && p->format->parse(p, param, text, value); }

void tp_set_file(tp_plugin *p, int param, const char *path) {
    if (p->format->set_file) {
        p->format->set_file(p, param, path);
    }
}

tp_bytes tp_read_preset(tp_plugin *p, const char *source) { return p->format->read_preset ? p->format->read_preset(p, source) : (tp_bytes){0}; }

const char *tp_load_preset(tp_plugin *p, const char *source) {
    return p->format->load_preset ? p->format->load_preset(p, source) : "the preset could not be read";
}
