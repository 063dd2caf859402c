// Shared by the parts of the CLAP adapter.
#pragma once

#include "clap_abi.h"
#include "native.h"

typedef struct {
    tp_plugin base;
    tp_library *library;
    const cl_entry *entry;
    cl_host host;
    cl_self plugin;
    const cl_params *params;
    const cl_state *state;
    const cl_editor *editor;
    struct clap_param { uint32_t id; void *cookie; } *param;
    uint32_t dialects, timers;
    bool processing, editing;
    atomic_bool called_back; // the plugin has asked for a call on the main thread
    atomic_bool rescanned;   // the plugin has said that its parameters have new values
    atomic_bool renamed;     // or new names
    uint64_t param_digest;   // of all about the listed parameters that a new name leaves the same
    cl_block block;
    cl_event *events;
    uint32_t event_count;
} clap;

// process.c
void clap_process(tp_plugin *);
bool clap_flush(tp_plugin *);

// params.c
void clap_describe_params(clap *);
void clap_serve_params(clap *);
void clap_read_values(clap *); // after it has been given a state or a preset
bool clap_spell(tp_plugin *, int param, double value, char text[static TP_TEXT_ROOM]);
bool clap_parse(tp_plugin *, int param, const char *text, double *value);

// presets.c
void clap_describe_presets(clap *);
const char *clap_load_preset(tp_plugin *, const char *source);

// host.c: what the plugin may ask of Tutti.
cl_host clap_host(clap *);
