#include "loop.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>
#endif

#ifdef __APPLE__
int tp_poll_in_run_loop(struct pollfd *fds, int count, int limit_ms); // in loop_darwin.c
#endif

enum { MOST_WATCHES = 1024, SHORTEST_PERIOD_MS = 10, TIMER = -1 };

struct tp_loop {
#ifdef _WIN32
    HANDLE wake;
#else
    int wake[2]; // a pipe
#endif
};

typedef struct {
    tp_watch_call call; // NULL marks a free place
    tp_plugin *plugin;
    void *target;
    tp_loop *loop;
    uintptr_t user;
    int fd, wanted_events;
    int period_ms;
    int64_t due_ms;
    bool ready;
    int ready_events;
} watch;

// All loops share one table, since VST 3 removes a watch without saying whose it is.
// A callback may add and remove watches, so each keeps its place.
static pthread_mutex_t table_lock = PTHREAD_MUTEX_INITIALIZER;
static watch watches[MOST_WATCHES];
static int used;

static _Thread_local tp_loop *current_loop;
static _Thread_local uintptr_t current_user;
// A plugin that adds a watch from a thread of its own gets this loop, which is the right
// one in a process with one bundle.
static tp_loop *_Atomic newest_loop;

tp_loop *tp_current_loop(void) { return current_loop; }
void tp_loop_set_user(uintptr_t user) { current_user = user; }

static int64_t now_ms(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (int64_t)t.tv_sec * 1000 + t.tv_nsec / 1000000;
}

static bool add_watch(watch w) {
    w.loop = current_loop ? current_loop : newest_loop;
    w.user = current_user;
    pthread_mutex_lock(&table_lock);
    int i = 0;
    while (i < used && watches[i].call) {
        i++;
    }
    bool has_room = i < MOST_WATCHES;
    if (has_room) {
        watches[i] = w;
    }
    if (has_room && i == used) {
        used++;
    }
    pthread_mutex_unlock(&table_lock);
    return has_room;
}

bool tp_watch_timer(tp_plugin *p, void *target, tp_watch_call call, int period_ms) {
    if (period_ms < SHORTEST_PERIOD_MS) {
        period_ms = SHORTEST_PERIOD_MS;
    }
    return add_watch((watch){call, p, target, .fd = TIMER, .period_ms = period_ms, .due_ms = now_ms() + period_ms});
}

bool tp_watch_fd(tp_plugin *p, void *target, tp_watch_call call, int fd, int events) {
    return fd >= 0 && add_watch((watch){call, p, target, .fd = fd, .wanted_events = events});
}

void tp_watch_remove(tp_plugin *p, void *target) {
    pthread_mutex_lock(&table_lock);
    for (watch *w = watches; w < watches + used; w++) {
        if ((!p || w->plugin == p) && (!target || w->target == target)) {
            *w = (watch){0};
        }
    }
    pthread_mutex_unlock(&table_lock);
}

static bool is_served(const watch *w, const tp_loop *loop, const uintptr_t *stuck) {
    for (; *stuck; stuck++) {
        if (*stuck == w->user) {
            return false;
        }
    }
    return w->call && w->loop == loop;
}

#ifdef _WIN32

static void make_wake(tp_loop *loop) { loop->wake = CreateEventW(NULL, FALSE, FALSE, NULL); }
void tp_loop_wake(tp_loop *loop) { SetEvent(loop->wake); }

static void wait_for_events(tp_loop *loop, int limit_ms, const uintptr_t *stuck) {
    enum { MOST_MESSAGES = 100 }; // so that a busy editor leaves time for jobs
    MsgWaitForMultipleObjectsEx(1, &loop->wake, limit_ms < 0 ? INFINITE : (DWORD)limit_ms, QS_ALLINPUT, MWMO_INPUTAVAILABLE);
    MSG message;
    for (int i = 0; i < MOST_MESSAGES && PeekMessageW(&message, NULL, 0, 0, PM_REMOVE); i++) {
        TranslateMessage(&message);
        DispatchMessageW(&message);
    }
}

#else

static void make_wake(tp_loop *loop) {
    if (pipe(loop->wake) != 0) {
        loop->wake[0] = loop->wake[1] = -1;
        return;
    }
    for (int end = 0; end < 2; end++) {
        fcntl(loop->wake[end], F_SETFL, O_NONBLOCK);
        fcntl(loop->wake[end], F_SETFD, FD_CLOEXEC);
    }
}

void tp_loop_wake(tp_loop *loop) { (void)!write(loop->wake[1], "", 1); }

static void note_events(watch *w, short events) {
    if (events & POLLNVAL) {
        *w = (watch){0}; // The plugin has closed the descriptor, and not said so.
        return;
    }
    w->ready_events = (events & POLLIN ? TP_READ : 0) | (events & POLLOUT ? TP_WRITE : 0) | (events & (POLLERR | POLLHUP) ? TP_ERROR : 0);
    w->ready = w->ready_events != 0;
}

static void wait_for_events(tp_loop *loop, int limit_ms, const uintptr_t *stuck) {
    struct pollfd fds[MOST_WATCHES + 1] = {{loop->wake[0], POLLIN, 0}};
    watch *polled[MOST_WATCHES + 1];
    int count = 1;
    pthread_mutex_lock(&table_lock);
    for (watch *w = watches; w < watches + used; w++) {
        if (is_served(w, loop, stuck) && w->fd != TIMER) {
            short events = (w->wanted_events & TP_READ ? POLLIN : 0) | (w->wanted_events & TP_WRITE ? POLLOUT : 0);
            fds[count] = (struct pollfd){w->fd, events, 0};
            polled[count++] = w;
        }
    }
    pthread_mutex_unlock(&table_lock);

    if (loop->wake[0] < 0 && (limit_ms < 0 || limit_ms > SHORTEST_PERIOD_MS)) {
        limit_ms = SHORTEST_PERIOD_MS; // The process was out of descriptors, so nothing can wake this loop.
    }
#ifdef __APPLE__
    tp_poll_in_run_loop(fds, count, limit_ms);
#else
    poll(fds, count, limit_ms);
#endif

    pthread_mutex_lock(&table_lock);
    for (int i = 1; i < count; i++) {
        if (is_served(polled[i], loop, stuck) && polled[i]->fd == fds[i].fd) {
            note_events(polled[i], fds[i].revents);
        }
    }
    pthread_mutex_unlock(&table_lock);
    char rings[64];
    (void)!read(loop->wake[0], rings, sizeof rings);
}

#endif

tp_loop *tp_loop_new(void) {
    tp_loop *loop = calloc(1, sizeof *loop);
    make_wake(loop);
    newest_loop = loop;
    return loop;
}

void tp_loop_adopt(tp_loop *loop) {
    current_loop = loop;
#ifdef _WIN32
    OleInitialize(NULL); // Editors expect a single-threaded apartment.
#endif
}

void tp_loop_sleep(tp_loop *loop, int limit_ms, const uintptr_t *stuck) {
    pthread_mutex_lock(&table_lock);
    int64_t now = now_ms();
    for (watch *w = watches; w < watches + used; w++) {
        if (is_served(w, loop, stuck) && w->fd == TIMER && (limit_ms < 0 || w->due_ms - now < limit_ms)) {
            limit_ms = w->due_ms > now ? w->due_ms - now : 0;
        }
    }
    pthread_mutex_unlock(&table_lock);

    wait_for_events(loop, limit_ms, stuck);

    pthread_mutex_lock(&table_lock);
    now = now_ms();
    for (watch *w = watches; w < watches + used; w++) {
        if (is_served(w, loop, stuck) && w->fd == TIMER && w->due_ms <= now) {
            w->due_ms = now + w->period_ms;
            w->ready = true;
        }
    }
    pthread_mutex_unlock(&table_lock);
}

tp_due tp_loop_take_due(tp_loop *loop) {
    tp_due due = {.index = -1};
    pthread_mutex_lock(&table_lock);
    for (int i = 0; i < used && due.index < 0; i++) {
        if (watches[i].loop == loop && watches[i].ready) {
            watches[i].ready = false;
            due = (tp_due){i, watches[i].ready_events, watches[i].user};
        }
    }
    pthread_mutex_unlock(&table_lock);
    return due;
}

void tp_loop_fire(tp_due due) {
    pthread_mutex_lock(&table_lock);
    watch w = watches[due.index];
    pthread_mutex_unlock(&table_lock);
    // Another thread may have removed the watch since, and put its own in the place.
    if (w.call && w.loop == current_loop && w.user == due.user) {
        w.call(w.plugin, w.target, w.fd, due.events);
    }
}
