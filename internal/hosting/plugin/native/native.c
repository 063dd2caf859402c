#include "native.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

_Thread_local bool tp_on_main, tp_on_audio;

tp_plugin *tp_new(const tp_format *format, uintptr_t owner, double rate, int max_block, bool offline) {
    tp_plugin *p = calloc(1, format->size);
    p->format = format;
    p->owner = owner;
    p->rate = rate;
    p->max_block = max_block;
    p->offline = offline;
    return p;
}

const char *tp_list(tp_plugin *p, const char *bundle, const char *binary) { return p->format->list(p, bundle, binary); }

const char *tp_open(tp_plugin *p, const char *bundle, const char *binary, const char *id) {
    return p->format->open(p, bundle, binary, id);
}

const char *tp_load(tp_plugin *p, void *data, size_t size) { return p->format->load(p, (tp_bytes){data, size}); }
tp_bytes tp_save(tp_plugin *p) { return p->format->save(p); }
const char *tp_activate(tp_plugin *p) { return p->format->activate(p); }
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

const char *tp_show(tp_plugin *p, const char *title) {
    const char *reason = NULL;
    if (!p->window && !(reason = tp_window_open(p, title)) && (reason = p->format->open_editor(p))) {
        tp_hide(p);
    }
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

void *tp_alloc(tp_plugin *p, size_t count, size_t size) {
    enum { ALIGN = 64 }; // Some plugins take for granted what suits their vectors.
    char *memory = malloc(count * size + ALIGN);
    memset(memory, 0, count * size + ALIGN); // Takes the page faults here, not on the audio thread.
    p->allocations = realloc(p->allocations, (p->allocated + 1) * sizeof *p->allocations);
    p->allocations[p->allocated++] = memory;
    return memory + (-(uintptr_t)memory & (ALIGN - 1));
}

float *tp_buffer(tp_plugin *p, tp_role role) {
    enum { SLACK = 16 }; // for a loop that runs on to the end of its vector
    float *buffer = tp_alloc(p, p->max_block + SLACK, sizeof *buffer);
    if (role != TP_OTHER && p->channels[role] < 2) {
        p->audio[role][p->channels[role]++] = buffer;
    }
    return buffer;
}

void tp_reserve(tp_plugin *p, int params) {
    p->value = tp_alloc(p, params, sizeof *p->value);
    p->edit = tp_alloc(p, params, sizeof *p->edit);
    p->block.changed = tp_alloc(p, params, sizeof *p->block.changed);
    for (int i = 0; i < params; i++) {
        p->edit[i] = NAN;
    }
}

const char *tp_fail(tp_plugin *p, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(p->reason, sizeof p->reason, format, arguments);
    va_end(arguments);
    return p->reason;
}

void tp_append(tp_bytes *b, const void *data, size_t size) {
    b->data = realloc(b->data, b->size + size + 1);
    memcpy(b->data + b->size, data, size);
    b->size += size;
}

void tp_need(tp_plugin *p, uint32_t needs) {
    // A render serves its plugins after each block, so that it is the same each time.
    if (!atomic_fetch_or(&p->needs, needs) && !p->offline) {
        tp_loop_wake();
    }
}

void tp_edit(tp_plugin *p, int param, double value) {
    p->edit[param] = value;
    tp_need(p, TP_EDITED);
}

void tp_say(tp_plugin *p, int frame, int status, int data1, int data2) {
    if (p->block.said < TP_MOST_SAID) {
        p->block.says[p->block.said++] = (tp_midi){frame, status, data1, data2};
    }
}

static void *load_library(tp_plugin *p, const char *path) {
#ifdef _WIN32
    wchar_t wide[2048] = {0};
    MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, 2047);
    SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
    void *handle = LoadLibraryExW(wide, NULL, strpbrk(path, "\\/") ? LOAD_WITH_ALTERED_SEARCH_PATH : 0);
    if (!handle) {
        tp_fail(p, "its library would not load (Windows error %lu)", GetLastError());
    }
#else
    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!handle) {
        tp_fail(p, "its library would not load: %s", dlerror());
    }
#endif
    return handle;
}

tp_library *tp_library_open(tp_plugin *p, const char *path) {
    static tp_library *all;
    void *handle = load_library(p, path);
    tp_library *library = all;
    while (library && library->handle != handle) {
        library = library->next;
    }
    if (handle && !library) {
        library = malloc(sizeof *library);
        *library = (tp_library){all, handle, 0};
        all = library;
    }
    return library;
}

void *tp_symbol(tp_library *library, const char *name) {
#ifdef _WIN32
    return (void *)GetProcAddress(library->handle, name);
#else
    return dlsym(library->handle, name);
#endif
}
