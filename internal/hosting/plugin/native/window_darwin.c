// On macOS a plugin has only Tutti's panel.
#include "native.h"

const char *const tp_window_system = NULL;

const char *tp_window_open(tp_plugin *p, const char *title) { return "plugins have no window of their own on this system"; }
void *tp_window_handle(tp_window *w) { return NULL; }
void tp_window_resize(tp_window *w, int width, int height) {}
void tp_window_raise(tp_window *w) {}
void tp_window_close(tp_window *w) {}
