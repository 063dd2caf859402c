// What a CLAP plugin may ask of its host.
#include <string.h>

#include "clap.h"

static clap *of(const cl_host *host) { return host->self; }
static tp_plugin *base(const cl_host *host) { return &of(host)->base; }

// Tutti never stops processing, so it has no need to be woken or to flush.
static void nothing(const cl_host *host) {}
static void restart(const cl_host *host) { tp_need(base(host), TP_RESTART); }
static void dirty(const cl_host *host) { tp_need(base(host), TP_MAYBE_DIRTY); }
static void latency(const cl_host *host) { tp_need(base(host), TP_SERVE); }

static void call_back(const cl_host *host) {
    of(host)->called_back = true;
    tp_need(base(host), TP_SERVE);
}

static void rescan(const cl_host *host, uint32_t flags) {
    if (flags & CL_NEW_PARAMS) {
        tp_outdate(base(host));
    }
    if (flags & CL_NEW_NAMES) {
        of(host)->renamed = true;
    }
    of(host)->rescanned = true;
    tp_need(base(host), TP_SERVE | TP_MAYBE_DIRTY);
}

static bool can_rescan_ports(const cl_host *host, uint32_t flag) { return true; }

static void rescan_ports(const cl_host *host, uint32_t flags) {
    enum { ONLY_NAMES = 1 };
    if (flags != ONLY_NAMES) {
        tp_outdate(base(host));
    }
}

static void preset_failed(const cl_host *host, uint32_t where, const char *path, const char *key, int32_t code, const char *why) {
    tp_fail(base(host), "it refused the preset: %s", why ? why : "it gave no reason");
}

// The plugin's own browser may have loaded it.
static void preset_loaded(const cl_host *host, uint32_t where, const char *path, const char *key) { rescan(host, CL_NEW_VALUES); }

static void clear(const cl_host *host, uint32_t id, uint32_t flags) {}
static bool on_main(const cl_host *host) { return tp_current_loop() == base(host)->loop; }
static bool on_audio(const cl_host *host) { return tp_on_audio; }

// A watch's target is an odd number for a timer, and an even one for a descriptor.
static void *timer_target(uint32_t timer) { return (void *)(2 * (uintptr_t)timer + 1); }

static void fire(tp_plugin *p, void *target, int fd, int events) {
    cl_self plugin = ((clap *)p)->plugin;
    const cl_timers *timers = fd < 0 ? plugin->extension(plugin, "clap.timer-support") : NULL;
    const cl_fds *fds = fd >= 0 ? plugin->extension(plugin, "clap.posix-fd-support") : NULL;
    if (timers) {
        timers->fire(plugin, (uintptr_t)target / 2);
    } else if (fds) {
        fds->fire(plugin, fd, events);
    }
}

static bool add_timer(const cl_host *host, uint32_t ms, uint32_t *timer) {
    *timer = ++of(host)->timers;
    return tp_watch_timer(base(host), timer_target(*timer), fire, ms);
}

static bool remove_timer(const cl_host *host, uint32_t timer) {
    tp_watch_remove(base(host), timer_target(timer));
    return true;
}

#ifndef _WIN32
static void *fd_target(int fd) { return (void *)(2 * (uintptr_t)fd + 2); }

static bool remove_fd(const cl_host *host, int fd) {
    tp_watch_remove(base(host), fd_target(fd));
    return true;
}

static bool add_fd(const cl_host *host, int fd, uint32_t events) {
    return remove_fd(host, fd) && tp_watch_fd(base(host), fd_target(fd), fire, fd, events);
}
#endif

static bool resize(const cl_host *host, uint32_t width, uint32_t height) {
    bool can = on_main(host) && base(host)->window;
    if (can) {
        tp_window_resize(base(host)->window, width, height);
    }
    return can;
}

static bool refuse(const cl_host *host) { return false; }

static bool hide(const cl_host *host) {
    tp_need(base(host), TP_CLOSE_EDITOR);
    return true;
}

static void closed(const cl_host *host, bool destroyed) { hide(host); }

static void start(const cl_host *host) { base(host)->wishes |= TP_REWIND | TP_PLAY; }
static void stop(const cl_host *host) { base(host)->wishes |= TP_REWIND | TP_PAUSE; }
static void resume(const cl_host *host) { base(host)->wishes |= TP_PLAY; }
static void pause_(const cl_host *host) { base(host)->wishes |= TP_PAUSE; }
static void toggle_play(const cl_host *host) { base(host)->wishes |= TP_TOGGLE_PLAY; }
static void jump(const cl_host *host, int64_t beat) { base(host)->wishes |= beat == 0 ? TP_REWIND : 0; }
static void record(const cl_host *host, bool on) { base(host)->wishes |= on ? TP_RECORD : TP_END_TAKE; }
static void toggle_record(const cl_host *host) { base(host)->wishes |= TP_TOGGLE_RECORD; }

static const cl_host_transport transport = {
    start, stop, resume, pause_, toggle_play, jump, {nothing, nothing, nothing}, record, toggle_record, nothing, nothing,
};

static const struct {
    const char *id;
    const void *table;
} extensions[] = {
    {"clap.latency", &(const cl_notice){latency}},
    {"clap.state", &(const cl_notice){dirty}},
    {"clap.params", &(const cl_host_params){rescan, clear, nothing}},
    {"clap.audio-ports", &(const cl_host_ports){can_rescan_ports, rescan_ports}},
    {"clap.preset-load/2", &(const cl_host_presets){preset_failed, preset_loaded}},
    {"clap.preset-load.draft/2", &(const cl_host_presets){preset_failed, preset_loaded}},
    {"clap.thread-check", &(const cl_host_threads){on_main, on_audio}},
    {"clap.timer-support", &(const cl_host_timers){add_timer, remove_timer}},
#ifndef _WIN32
    {"clap.posix-fd-support", &(const cl_host_fds){add_fd, add_fd, remove_fd}},
#endif
    {"clap.gui", &(const cl_host_editor){nothing, resize, refuse, hide, closed}},
    {"clap.transport-control.draft/0", &transport},
    {"clap.transport-control/1", &transport},
    {"clap.transport-control/2", &transport},
};

static const void *extension(const cl_host *host, const char *id) {
    for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++) {
        if (!strcmp(id, extensions[i].id)) {
            return extensions[i].table;
        }
    }
    return NULL;
}

cl_host clap_host(clap *c) { return (cl_host){{1, 2, 0}, c, "Tutti", "Tutti", "", "1", extension, restart, nothing, call_back}; }
