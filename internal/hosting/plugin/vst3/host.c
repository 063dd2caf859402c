// The objects that a VST 3 plugin gets from its host. They all outlive it, so they
// count no references.
#include <stdlib.h>

#include "vst3.h"

#define PERMANENT(query) query, vst3_count_nothing, vst3_count_nothing

uint32_t vst3_count_nothing(void *self) { return (void)self, 1; }

static v3_result give(void *out, const void *object) {
    *(const void **)out = object;
    return object ? V3_OK : V3_NO_INTERFACE;
}

v3_result vst3_refuse(void *self, const v3_id *id, void *out) { return give(out, v3_same(id, V3_UNKNOWN) ? self : NULL); }

static bool either(const v3_id *id, const v3_id *own) { return v3_same(id, own) || v3_same(id, V3_UNKNOWN); }

// One object may be both a timer and a watcher of descriptors, so a timer's
// target is one byte on.
static void fire(tp_plugin *p, void *target, int fd, int events) {
    (void)p, (void)events;
    V3((v3_watcher)((char *)target - (fd < 0)), fire, fd);
}

static v3_result add_fd(void *self, v3_watcher w, int fd) { return (void)self, !tp_watch_fd(NULL, w, fire, fd, TP_READ); }
static v3_result add_timer(void *self, v3_watcher w, uint64_t ms) { return (void)self, !tp_watch_timer(NULL, (char *)w + 1, fire, ms); }
static v3_result remove_fd(void *self, v3_watcher w) { return (void)self, w ? tp_watch_remove(NULL, w), V3_OK : V3_NO; }
static v3_result remove_timer(void *self, v3_watcher w) { return (void)self, tp_watch_remove(NULL, (char *)w + 1), V3_OK; }
static v3_result query_loop(void *self, const v3_id *id, void *out) { return give(out, either(id, V3_RUN_LOOP) ? self : NULL); }

static const struct v3_run_loop_table *const run_loop = &(const struct v3_run_loop_table){PERMANENT(query_loop), add_fd, remove_fd, add_timer, remove_timer};

static const void *or_loop(const v3_id *id, const v3_id *own, void *self) {
    return either(id, own) ? self : v3_same(id, V3_RUN_LOOP) ? &run_loop : NULL;
}

static v3_result query_host(void *self, const v3_id *id, void *out) { return give(out, or_loop(id, V3_HOST, self)); }
static v3_result name(void *self, uint16_t *text) { return (void)self, memcpy(text, u"Tutti", sizeof u"Tutti"), V3_OK; }

const struct v3_host_table *const vst3_host = &(const struct v3_host_table){PERMANENT(query_host), name, vst3_create};

static v3_result query_handler(void *self, const v3_id *id, void *out) {
    return give(out, v3_same(id, V3_HANDLER2) ? &HOLDER(vst3, handler, self)->handler2 : either(id, V3_HANDLER) ? self : NULL);
}

static v3_result touch(void *self, uint32_t id) { return (void)self, (void)id, V3_OK; }

static v3_result edit(void *self, uint32_t id, double share) {
    vst3 *v = HOLDER(vst3, handler, self);
    vst3_param *param = vst3_find(v, id);
    if (param && param->shown >= 0) {
        tp_edit(&v->base, param->shown, vst3_plain(v, param, share));
    }
    return V3_OK;
}

static v3_result restart(void *self, int32_t flags) {
    vst3 *v = HOLDER(vst3, handler, self);
    if (flags & V3_NEW_VALUES) {
        v->new_values = true;
        tp_need(&v->base, TP_SERVE | TP_MAYBE_DIRTY);
    }
    if (flags & (V3_RELOAD | V3_NEW_BUSES | V3_NEW_LATENCY)) {
        tp_need(&v->base, TP_RESTART);
    }
    return V3_OK;
}

static v3_result query_handler2(void *self, const v3_id *id, void *out) { return query_handler(&HOLDER(vst3, handler2, self)->handler, id, out); }
static v3_result dirty(void *self, uint8_t is) { return (void)is, tp_need(&HOLDER(vst3, handler2, self)->base, TP_MAYBE_DIRTY), V3_OK; }
static v3_result decline(void *self) { return (void)self, V3_NO; }
static v3_result query_frame(void *self, const v3_id *id, void *out) { return give(out, or_loop(id, V3_FRAME, self)); }

static v3_result resize(void *self, v3_view view, v3_rect *r) {
    tp_window *window = HOLDER(vst3, frame, self)->base.window;
    if (!window) {
        return V3_NO;
    }
    tp_window_resize(window, r->right - r->left, r->bottom - r->top);
    V3(view, resized, r);
    return V3_OK;
}

void vst3_furnish(vst3 *v) {
    static const struct v3_handler_table handler = {PERMANENT(query_handler), touch, edit, touch, restart};
    static const struct v3_handler2_table handler2 = {PERMANENT(query_handler2), dirty, decline, decline, decline};
    static const struct v3_frame_table frame = {PERMANENT(query_frame), resize};
    v->handler = &handler, v->handler2 = &handler2, v->frame = &frame;
}

static v3_result query_stream(void *self, const v3_id *id, void *out) { return give(out, either(id, V3_STREAM) ? self : NULL); }

static v3_result moved(vst3_stream *s, int32_t size, int32_t *done) {
    s->at += size;
    if (done) {
        *done = size;
    }
    return V3_OK;
}

static v3_result read_(void *self, void *into, int32_t size, int32_t *done) {
    vst3_stream *s = self;
    size_t left = s->bytes.size - s->at;
    size = size < 0 ? 0 : (size_t)size < left ? size : (int32_t)left;
    memcpy(into, s->bytes.data + s->at, size);
    return moved(s, size, done);
}

// A plugin may go back, to fill in a length.
static v3_result write_(void *self, void *from, int32_t size, int32_t *done) {
    vst3_stream *s = self;
    if (size < 0) {
        return V3_NO;
    }
    size_t over = s->bytes.size - s->at < (size_t)size ? s->bytes.size - s->at : (size_t)size;
    tp_append(&s->bytes, (char *)from + over, size - over);
    memcpy(s->bytes.data + s->at, from, over);
    return moved(s, size, done);
}

static v3_result tell(void *self, int64_t *at) {
    if (at) {
        *at = ((vst3_stream *)self)->at;
    }
    return V3_OK;
}

static v3_result seek(void *self, int64_t by, int32_t whence, int64_t *now) {
    vst3_stream *s = self;
    int64_t to = by + (whence == 1 ? s->at : whence == 2 ? s->bytes.size : 0);
    s->at = to < 0 ? 0 : (size_t)to > s->bytes.size ? s->bytes.size : (size_t)to;
    return tell(s, now);
}

vst3_stream vst3_stream_of(tp_bytes bytes) {
    static const struct v3_stream_table table = {PERMANENT(query_stream), read_, write_, seek, tell};
    return (vst3_stream){&table, bytes, 0};
}
