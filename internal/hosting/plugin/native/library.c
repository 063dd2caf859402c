// The shared libraries that plugins live in.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "native.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

static pthread_mutex_t libraries_lock = PTHREAD_MUTEX_INITIALIZER;
static tp_library *libraries;

#ifdef _WIN32

static void *load_library(tp_plugin *p, const char *path) {
    wchar_t wide[2048] = {0};
    MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, 2047);
    SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
    void *handle = LoadLibraryExW(wide, NULL, strpbrk(path, "\\/") ? LOAD_WITH_ALTERED_SEARCH_PATH : 0);
    if (!handle) {
        tp_fail(p, "its library would not load (Windows error %lu)", GetLastError());
    }
    return handle;
}

void *tp_symbol(tp_library *library, const char *name) { return (void *)GetProcAddress(library->handle, name); }

#else

// Plugins of different bundles load side by side, and many share the system's FFTW. Its
// planner has a lock only once somebody asks for one.
static void lock_fftw_planner(void *plugin, const char *sign, const char *library, const char *function) {
    void *threads = dlsym(plugin, sign) ? dlopen(library, RTLD_NOW | RTLD_LOCAL) : NULL;
    void (*make_safe)(void) = threads ? dlsym(threads, function) : NULL;
    if (make_safe) {
        make_safe();
    }
}

static void *load_library(tp_plugin *p, const char *path) {
    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!handle) {
        tp_fail(p, "its library would not load: %s", dlerror());
        return NULL;
    }
    lock_fftw_planner(handle, "fftwf_execute", "libfftw3f_threads.so.3", "fftwf_make_planner_thread_safe");
    lock_fftw_planner(handle, "fftw_execute", "libfftw3_threads.so.3", "fftw_make_planner_thread_safe");
    return handle;
}

void *tp_symbol(tp_library *library, const char *name) { return dlsym(library->handle, name); }

#endif

tp_library *tp_library_open(tp_plugin *p, const char *path) {
    void *handle = load_library(p, path);
    if (!handle) {
        return NULL;
    }
    pthread_mutex_lock(&libraries_lock);
    tp_library *library = libraries;
    while (library && library->handle != handle) {
        library = library->next;
    }
    if (!library) {
        library = calloc(1, sizeof *library);
        library->handle = handle;
        library->next = libraries;
        libraries = library;
    }
    pthread_mutex_unlock(&libraries_lock);
    return library;
}

bool tp_library_leave(tp_library *library) { return atomic_fetch_sub(&library->users, 1) == 1; }
