// Passes what an adapter learns of a plugin on to about.go.
#include "_cgo_export.h"
#include "native.h"

void tp_found(tp_plugin *p, const char *id, const char *title) { tpFound(p->owner, (char *)id, (char *)title); }

void tp_describe(tp_plugin *p, const char *title, const char *vendor, const char *tags) {
    tpDescribe(p->owner, (char *)title, (char *)vendor, (char *)tags);
}

int tp_add_param(tp_plugin *p, tp_param param) {
    tpParam(p->owner, &param);
    p->value[p->params] = param.initial;
    return p->params++;
}

void tp_add_choice(tp_plugin *p, const char *label, double level) { tpChoice(p->owner, (char *)label, level); }
void tp_add_preset(tp_plugin *p, const char *name, const char *bank, const char *source) { tpPreset(p->owner, (char *)name, (char *)bank, (char *)source); }
void tp_add_preset_value(tp_plugin *p, const char *key, double value) { tpPresetValue(p->owner, (char *)key, value); }
char *tp_preset_files(tp_plugin *p, const char *path) { return tpPresetFiles(p->owner, (char *)path); }

void tp_rename_param(tp_plugin *p, int param, const char *label, const char *unit, const char *group) {
    tpRename(p->owner, param, (char *)label, (char *)unit, (char *)group);
}

void tp_file_changed(tp_plugin *p, int param, const char *path) { tpFileChanged(p->owner, param, (char *)path); }
void tp_file_wanted(tp_plugin *p, int param) { tpFileWanted(p->owner, param); }
char *tp_path(tp_plugin *p, tp_path_kind kind, const char *path) { return path ? tpPath(p->owner, kind, (char *)path) : NULL; }
