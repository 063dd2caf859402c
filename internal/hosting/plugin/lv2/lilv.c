#include "lilv.h"

#include <pthread.h>

struct lilv lilv;

static const char *const libraries[] = {
#if defined _WIN32
    "lilv-0.dll", "liblilv-0.dll",
#elif defined __APPLE__
    "/opt/homebrew/lib/liblilv-0.0.dylib", "/usr/local/lib/liblilv-0.0.dylib",
#else
    "liblilv-0.so.0",
#endif
};

static bool load_lilv_once(tp_plugin *p) {
    if (lilv.state_free) {
        return true;
    }
    tp_library *library = NULL;
    for (size_t i = 0; !library && i < sizeof libraries / sizeof *libraries; i++) {
        library = tp_library_open(p, libraries[i]);
    }
    if (!library) {
        return false;
    }
#define LILV_LOAD(result, name, arguments)         \
    lilv.name = tp_symbol(library, "lilv_" #name); \
    if (!lilv.name) return false;
    LILV_CALLS(LILV_LOAD)
    return true;
}

bool lv2_load_lilv(tp_plugin *p) {
    static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&loading);
    bool loaded = load_lilv_once(p);
    pthread_mutex_unlock(&loading);
    return loaded;
}
