// The event loop of a main thread: its sleep, and its plugins' timers and descriptors.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct tp_loop tp_loop;
typedef struct tp_plugin tp_plugin;

enum { TP_READ = 1, TP_WRITE = 2, TP_ERROR = 4 };

// A watch is a timer or a descriptor. Its call gets an fd of -1 for a timer.
typedef void (*tp_watch_call)(tp_plugin *, void *target, int fd, int events);

// For the adapters. A watch belongs to the loop of the thread that adds it.
bool tp_watch_timer(tp_plugin *, void *target, tp_watch_call, int period_ms);
bool tp_watch_fd(tp_plugin *, void *target, tp_watch_call, int fd, int events);
void tp_watch_remove(tp_plugin *, void *target); // either argument matches anything when it is NULL
tp_loop *tp_current_loop(void);                  // NULL unless this is a main thread
void tp_loop_wake(tp_loop *);                    // any thread

// A watch that is ready to be fired. Its index is -1 if there is none.
typedef struct {
    int index, events;
    uintptr_t user;
} tp_due;

// For thread.go.
tp_loop *tp_loop_new(void);
void tp_loop_adopt(tp_loop *);        // makes the calling thread a main thread
void tp_loop_set_user(uintptr_t);     // says whose watches the calling thread adds from now on
// A limit of -1 is none. The watches of stuck users, a list that ends with 0, are left out.
void tp_loop_sleep(tp_loop *, int limit_ms, const uintptr_t *stuck);
tp_due tp_loop_take_due(tp_loop *);
void tp_loop_fire(tp_due);
