// The objects that a VST 3 plugin gets from its host: the host itself, its run loop,
// the handler for edits, and the frame of its editor.
#include "vst3.h"

// One object may be both a timer and a watcher of descriptors, so a timer's
// target is the object's address plus one.
static void fire(tp_plugin *p, void *target, int fd, int events) {
    v3_watcher watcher = fd < 0 ? (v3_watcher)((char *)target - 1) : target;
    V3(watcher, fire, fd);
}

static v3_result add_fd(void *self, v3_watcher w, int fd) { return tp_watch_fd(NULL, w, fire, fd, TP_READ) ? V3_OK : V3_NO; }
static v3_result add_timer(void *self, v3_watcher w, uint64_t ms) { return tp_watch_timer(NULL, (char *)w + 1, fire, ms) ? V3_OK : V3_NO; }

static v3_result remove_fd(void *self, v3_watcher w) {
    if (!w) {
        return V3_NO;
    }
    tp_watch_remove(NULL, w);
    return V3_OK;
}

static v3_result remove_timer(void *self, v3_watcher w) {
    tp_watch_remove(NULL, (char *)w + 1);
    return V3_OK;
}

static v3_result query_loop(void *self, const v3_id *id, void *out) { return vst3_give(out, vst3_answers(id, V3_RUN_LOOP) ? self : NULL); }

static const struct v3_run_loop_table *const run_loop = &(const struct v3_run_loop_table){PERMANENT(query_loop), add_fd, remove_fd, add_timer, remove_timer};

static const void *or_loop(const v3_id *id, const v3_id *own, void *self) {
    if (v3_same(id, V3_RUN_LOOP)) {
        return &run_loop;
    }
    return vst3_answers(id, own) ? self : NULL;
}

static v3_result query_host(void *self, const v3_id *id, void *out) { return vst3_give(out, or_loop(id, V3_HOST, self)); }

static v3_result name(void *self, uint16_t *text) {
    memcpy(text, u"Tutti", sizeof u"Tutti");
    return V3_OK;
}

const struct v3_host_table *const vst3_host = &(const struct v3_host_table){PERMANENT(query_host), name, vst3_create_message};

static v3_result query_handler(void *self, const v3_id *id, void *out) {
    if (v3_same(id, V3_HANDLER2)) {
        return vst3_give(out, &HOLDER(vst3, handler, self)->handler2);
    }
    return vst3_give(out, vst3_answers(id, V3_HANDLER) ? self : NULL);
}

static v3_result touch(void *self, uint32_t id) { return V3_OK; }

static v3_result edit(void *self, uint32_t id, double share) {
    vst3 *v = HOLDER(vst3, handler, self);
    vst3_param *param = vst3_find(v, id);
    if (param && param->shown >= 0) {
        tp_edit(&v->base, param->shown, vst3_plain(v, param, share));
    } else {
        tp_need(&v->base, TP_MAYBE_DIRTY); // Only its state holds a parameter that is not listed.
    }
    return V3_OK;
}

static v3_result restart(void *self, int32_t flags) {
    vst3 *v = HOLDER(vst3, handler, self);
    if (flags & V3_NEW_VALUES) {
        v->new_values = true;
        tp_need(&v->base, TP_SERVE | TP_MAYBE_DIRTY);
    }
    if (flags & V3_NEW_NAMES) {
        v->new_names = true;
        tp_need(&v->base, TP_SERVE);
    }
    if (flags & (V3_NEW_BUSES | V3_NEW_CONTROLS)) {
        tp_outdate(&v->base);
    }
    if (flags & V3_NEW_LATENCY) {
        tp_need(&v->base, TP_RESTART);
    }
    if (flags & V3_RELOAD) {
        tp_need(&v->base, TP_RELOAD);
    }
    return V3_OK;
}

static v3_result query_handler2(void *self, const v3_id *id, void *out) { return query_handler(&HOLDER(vst3, handler2, self)->handler, id, out); }

static v3_result dirty(void *self, uint8_t is) {
    tp_need(&HOLDER(vst3, handler2, self)->base, TP_MAYBE_DIRTY);
    return V3_OK;
}

static v3_result decline(void *self) { return V3_NO; }
static v3_result query_frame(void *self, const v3_id *id, void *out) { return vst3_give(out, or_loop(id, V3_FRAME, self)); }

static v3_result resize(void *self, v3_view view, v3_rect *r) {
    tp_window *window = HOLDER(vst3, frame, self)->base.window;
    if (!window) {
        return V3_NO;
    }
    tp_window_resize(window, r->right - r->left, r->bottom - r->top);
    V3(view, resized, r);
    return V3_OK;
}

void vst3_make_handlers(vst3 *v) {
    static const struct v3_handler_table handler = {PERMANENT(query_handler), touch, edit, touch, restart};
    static const struct v3_handler2_table handler2 = {PERMANENT(query_handler2), dirty, decline, decline, decline};
    static const struct v3_frame_table frame = {PERMANENT(query_frame), resize};
    v->handler = &handler, v->handler2 = &handler2, v->frame = &frame;
}
