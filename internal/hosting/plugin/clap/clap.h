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
    cl_block block;
    cl_event *events;
    uint32_t event_count;
} clap;

// process.c
void clap_process(tp_plugin *);

// host.c: what the plugin may ask of Tutti.
cl_host clap_host(clap *);
