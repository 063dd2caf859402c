// The messages that the two halves of a VST 3 plugin send each other. The host
// has to make them.
#include <stdlib.h>

#include "vst3.h"

typedef struct attribute {
    struct attribute *next;
    char *key;
    uint32_t size;
    char bytes[];
} attribute;

// A message and its attributes are one allocation, with one count.
typedef struct {
    const struct v3_message_table *message;
    const struct v3_attributes_table *attributes;
    atomic_uint users;
    char *id;
    attribute *newest;
} message;

static message *holder(void *attributes) { return HOLDER(message, attributes, attributes); }

static uint32_t keep_message(void *self) { return ++((message *)self)->users; }

static uint32_t drop_message(void *self) {
    message *m = self;
    uint32_t users = --m->users;
    if (users == 0) {
        for (attribute *a = m->newest, *next; a; a = next) {
            next = a->next;
            free(a->key);
            free(a);
        }
        free(m->id);
        free(m);
    }
    return users;
}

static v3_result query_message(void *self, const v3_id *id, void *out) {
    message *m = self;
    void *found = NULL;
    if (v3_same(id, V3_ATTRIBUTES)) {
        found = &m->attributes;
    } else if (vst3_answers(id, V3_MESSAGE)) {
        found = m;
    }
    if (found) {
        keep_message(m);
    }
    return vst3_give(out, found);
}

static const char *id(void *self) { return ((message *)self)->id; }
static v3_attributes attributes(void *self) { return &((message *)self)->attributes; }

static void set_id(void *self, const char *text) {
    free(((message *)self)->id);
    ((message *)self)->id = text ? strdup(text) : NULL;
}

static v3_result query_attributes(void *self, const v3_id *wanted, void *out) { return query_message(holder(self), wanted, out); }
static uint32_t keep_attributes(void *self) { return keep_message(holder(self)); }
static uint32_t drop_attributes(void *self) { return drop_message(holder(self)); }

static attribute **find(void *self, const char *key) {
    attribute **a = &holder(self)->newest;
    while (*a && strcmp((*a)->key, key)) {
        a = &(*a)->next;
    }
    return a;
}

static v3_result set_bytes(void *self, const char *key, const void *data, uint32_t size) {
    attribute **place = find(self, key);
    attribute *old = *place;
    attribute *a = malloc(sizeof *a + size);
    *a = (attribute){old ? old->next : NULL, old ? old->key : strdup(key), size};
    memcpy(a->bytes, data, size);
    *place = a;
    free(old);
    return V3_OK;
}

static v3_result get_bytes(void *self, const char *key, const void **data, uint32_t *size) {
    attribute *a = *find(self, key);
    if (a) {
        *data = a->bytes;
        *size = a->size;
    }
    return a ? V3_OK : V3_NO;
}

static v3_result copy(void *self, const char *key, void *into, uint32_t room) {
    attribute *a = *find(self, key);
    if (a) {
        memcpy(into, a->bytes, a->size < room ? a->size : room);
    }
    return a ? V3_OK : V3_NO;
}

static v3_result set_int(void *self, const char *key, int64_t n) { return set_bytes(self, key, &n, sizeof n); }
static v3_result get_int(void *self, const char *key, int64_t *n) { return copy(self, key, n, sizeof *n); }
static v3_result set_float(void *self, const char *key, double x) { return set_bytes(self, key, &x, sizeof x); }
static v3_result get_float(void *self, const char *key, double *x) { return copy(self, key, x, sizeof *x); }
static v3_result get_text(void *self, const char *key, uint16_t *text, uint32_t room) { return copy(self, key, text, room); }

static v3_result set_text(void *self, const char *key, const uint16_t *text) {
    uint32_t length = 0;
    while (text[length]) {
        length++;
    }
    return set_bytes(self, key, text, (length + 1) * sizeof *text);
}

v3_result vst3_create_message(void *host, const v3_id *kind, const v3_id *as, void **out) {
    static const struct v3_message_table message_table = {query_message, keep_message, drop_message, id, set_id, attributes};
    static const struct v3_attributes_table attributes_table = {
        query_attributes, keep_attributes, drop_attributes, set_int, get_int, set_float, get_float, set_text, get_text, set_bytes, get_bytes,
    };
    message *m = calloc(1, sizeof *m);
    m->message = &message_table;
    m->attributes = &attributes_table;
    m->users = 1;
    v3_result result = query_message(m, as, out);
    drop_message(m);
    return result;
}
