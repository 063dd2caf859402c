// An editor's window on X11. Xlib is loaded at run time, so an engine with no
// display needs none.
#include "native.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

const char *const tp_window_system = "x11";

typedef unsigned long xid;

enum { CREATED = 16, CONFIGURED = 22, CLIENT_MESSAGE = 33, SUBSTRUCTURE_EVENTS = 1 << 19, MIN_AND_MAX_SIZE = 3 << 4, POLL_MS = 30 };

typedef union {
    struct {
        int type;
        unsigned long serial;
        int sent;
        void *display;
        xid window;
        union {
            struct { xid window; int x, y, width, height; } child;
            struct { xid kind; int format; long words[5]; } message;
        };
    };
    long room[24];
} x_event;

typedef struct {
    long flags;
    int unused[4], least[2], most[2], more[9];
} x_size_hints;

#define CALLS(X)                                                                                               \
    X(int, InitThreads, (void))                                                                                \
    X(void *, SetErrorHandler, (int (*)(void *, void *)))                                                      \
    X(void *, OpenDisplay, (const char *))                                                                     \
    X(int, CloseDisplay, (void *))                                                                             \
    X(xid, DefaultRootWindow, (void *))                                                                        \
    X(xid, CreateSimpleWindow, (void *, xid, int, int, unsigned, unsigned, unsigned, unsigned long, unsigned long)) \
    X(xid, InternAtom, (void *, const char *, int))                                                            \
    X(int, SetWMProtocols, (void *, xid, xid *, int))                                                          \
    X(void, SetWMNormalHints, (void *, xid, x_size_hints *))                                                   \
    X(int, StoreName, (void *, xid, const char *))                                                             \
    X(int, ChangeProperty, (void *, xid, xid, xid, int, int, const char *, int))                               \
    X(int, SelectInput, (void *, xid, long))                                                                   \
    X(int, ResizeWindow, (void *, xid, unsigned, unsigned))                                                    \
    X(int, MapRaised, (void *, xid))                                                                           \
    X(int, MapSubwindows, (void *, xid))                                                                       \
    X(int, Sync, (void *, int))                                                                                \
    X(int, Pending, (void *))                                                                                  \
    X(int, NextEvent, (void *, x_event *))

static struct {
#define DECLARE(result, name, arguments) result(*name) arguments;
    CALLS(DECLARE)
} x;

struct tp_window {
    void *display;
    xid id, editor, close;
    int width, height;
};

// Xlib's own handler ends the process, over as little as a window that has gone.
static int ignore(void *display, void *error) { return 0; }

static bool load_xlib_once(tp_plugin *p) {
    if (x.NextEvent) {
        return true;
    }
    tp_library *library = tp_library_open(p, "libX11.so.6");
    if (!library) {
        return false;
    }
#define LOAD(result, name, arguments)       \
    x.name = tp_symbol(library, "X" #name); \
    if (!x.name) return false;
    CALLS(LOAD)
    x.InitThreads();
    x.SetErrorHandler(ignore);
    return true;
}

static bool load_xlib(tp_plugin *p) {
    static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&loading);
    bool loaded = load_xlib_once(p);
    pthread_mutex_unlock(&loading);
    return loaded;
}

// The window takes the size of the editor in it, since not every editor asks for its size.
static void pump(tp_plugin *p, void *target, int fd, int events) {
    tp_window *w = target;
    for (x_event e; x.Pending(w->display);) {
        x.NextEvent(w->display, &e);
        if (e.type == CREATED && !w->editor) {
            w->editor = e.child.window;
        }
        if ((e.type == CREATED || e.type == CONFIGURED) && e.child.window == w->editor) {
            tp_window_resize(w, e.child.width, e.child.height);
        } else if (e.type == CLIENT_MESSAGE && (xid)e.message.words[0] == w->close) {
            tp_need(p, TP_CLOSE_EDITOR);
        }
    }
}

const char *tp_window_open(tp_plugin *p, const char *title) {
    void *display = load_xlib(p) ? x.OpenDisplay(NULL) : NULL;
    if (!display) {
        return "the engine has no display to open its window on";
    }
    tp_window *w = calloc(1, sizeof *w);
    p->window = w;
    w->display = display;
    w->id = x.CreateSimpleWindow(display, x.DefaultRootWindow(display), 0, 0, 400, 300, 0, 0, 0);
    w->close = x.InternAtom(display, "WM_DELETE_WINDOW", 0);
    x.SetWMProtocols(display, w->id, &w->close, 1);
    x.StoreName(display, w->id, title);
    x.ChangeProperty(display, w->id, x.InternAtom(display, "_NET_WM_NAME", 0), x.InternAtom(display, "UTF8_STRING", 0), 8, 0, title, strlen(title));
    x.SelectInput(display, w->id, SUBSTRUCTURE_EVENTS);
    x.Sync(display, 0); // The editor has a connection of its own.
    tp_watch_timer(p, w, pump, POLL_MS);
    return NULL;
}

void *tp_window_handle(tp_window *w) { return (void *)w->id; }

void tp_window_resize(tp_window *w, int width, int height) {
    if (width > 1 && height > 1 && (width != w->width || height != w->height)) {
        w->width = width;
        w->height = height;
        x.SetWMNormalHints(w->display, w->id, &(x_size_hints){MIN_AND_MAX_SIZE, .least = {width, height}, .most = {width, height}});
        x.ResizeWindow(w->display, w->id, width, height);
        x.Sync(w->display, 0);
    }
}

void tp_window_raise(tp_window *w) {
    x.MapSubwindows(w->display, w->id);
    x.MapRaised(w->display, w->id);
    x.Sync(w->display, 0);
}

void tp_window_close(tp_window *w) {
    tp_watch_remove(NULL, w);
    x.CloseDisplay(w->display);
    free(w);
}
