// The main thread sleeps here until a plugin's timer or descriptor, or Go, needs it.
#include "native.h"

#include <time.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>
#endif

enum { MOST_WATCHES = 1024, SHORTEST_PERIOD_MS = 10 };

// A callback may add and remove watches, so each keeps its place.
static struct entry {
    tp_watch watch;
    int64_t due;
    int ready;
} entries[MOST_WATCHES];
static int used;

static int64_t now_ms(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (int64_t)t.tv_sec * 1000 + t.tv_nsec / 1000000;
}

bool tp_watch_add(tp_watch w) {
    int i = 0;
    while (i < used && entries[i].watch.call) {
        i++;
    }
    if (i == MOST_WATCHES) {
        return false;
    }
    w.period_ms = w.period_ms < SHORTEST_PERIOD_MS ? SHORTEST_PERIOD_MS : w.period_ms;
    entries[i] = (struct entry){w, now_ms() + w.period_ms, 0};
    used += i == used;
    return true;
}

void tp_watch_remove(tp_plugin *p, void *target) {
    for (struct entry *e = entries; e < entries + used; e++) {
        if ((!p || e->watch.plugin == p) && (!target || e->watch.target == target)) {
            *e = (struct entry){0};
        }
    }
}

#ifdef _WIN32

static HANDLE wake;

void tp_loop_start(void) {
    tp_on_main = true;
    wake = CreateEventW(NULL, FALSE, FALSE, NULL);
    OleInitialize(NULL); // Editors expect a single-threaded apartment.
}

void tp_loop_wake(void) { SetEvent(wake); }

static void sleep_for(int limit_ms) {
    MsgWaitForMultipleObjectsEx(1, &wake, limit_ms < 0 ? INFINITE : (DWORD)limit_ms, QS_ALLINPUT, MWMO_INPUTAVAILABLE);
    MSG message;
    for (int i = 0; i < 100 && PeekMessageW(&message, NULL, 0, 0, PM_REMOVE); i++) {
        TranslateMessage(&message);
        DispatchMessageW(&message);
    }
}

#else

static int wake[2];

void tp_loop_start(void) {
    tp_on_main = true;
    for (int i = pipe(wake) == 0 ? 0 : 2; i < 2; i++) {
        fcntl(wake[i], F_SETFL, O_NONBLOCK);
        fcntl(wake[i], F_SETFD, FD_CLOEXEC);
    }
}

void tp_loop_wake(void) { (void)!write(wake[1], "", 1); }

static void sleep_for(int limit_ms) {
    struct pollfd fds[MOST_WATCHES + 1];
    for (int i = 0; i < used; i++) {
        tp_watch *w = &entries[i].watch;
        fds[i] = (struct pollfd){w->call ? w->fd : -1, (w->events & TP_READ ? POLLIN : 0) | (w->events & TP_WRITE ? POLLOUT : 0), 0};
    }
    fds[used] = (struct pollfd){wake[0], POLLIN, 0};
    poll(fds, used + 1, limit_ms);
    for (int i = 0; i < used; i++) {
        short got = fds[i].revents;
        entries[i].ready = (got & POLLIN ? TP_READ : 0) | (got & POLLOUT ? TP_WRITE : 0) | (got & (POLLERR | POLLHUP) ? TP_ERROR : 0);
        if (got & POLLNVAL) {
            entries[i] = (struct entry){0}; // The plugin has closed it, and not said so.
        }
    }
    char rings[64];
    (void)!read(wake[0], rings, sizeof rings);
}

#endif

void tp_loop_turn(int limit_ms) {
    int64_t now = now_ms();
    for (struct entry *e = entries; e < entries + used; e++) {
        if (e->watch.call && e->watch.fd < 0 && (limit_ms < 0 || e->due - now < limit_ms)) {
            limit_ms = e->due > now ? e->due - now : 0;
        }
    }
    sleep_for(limit_ms);
    now = now_ms();
    for (struct entry *e = entries; e < entries + used; e++) {
        tp_watch w = e->watch;
        if (w.call && (w.fd < 0 ? e->due <= now : e->ready)) {
            e->due = now + w.period_ms;
            w.call(w.plugin, w.target, w.fd, e->ready);
        }
    }
}
