// The stream through which a VST 3 plugin reads and writes its state.
#include "vst3.h"

static v3_result query_stream(void *self, const v3_id *id, void *out) { return vst3_give(out, vst3_answers(id, V3_STREAM) ? self : NULL); }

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
    if (size < 0) {
        size = 0;
    } else if ((size_t)size > left) {
        size = left;
    }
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
    enum { FROM_HERE = 1, FROM_END = 2 };
    int64_t to = by;
    if (whence == FROM_HERE) {
        to += s->at;
    } else if (whence == FROM_END) {
        to += s->bytes.size;
    }
    if (to < 0) {
        to = 0;
    }
    s->at = (size_t)to > s->bytes.size ? s->bytes.size : (size_t)to;
    return tell(s, now);
}

vst3_stream vst3_stream_of(tp_bytes bytes) {
    static const struct v3_stream_table table = {PERMANENT(query_stream), read_, write_, seek, tell};
    return (vst3_stream){&table, bytes, 0};
}
