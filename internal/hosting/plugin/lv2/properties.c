// The messages by which an LV2 plugin's properties are set, and by which it tells of changes.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lv2.h"

static struct {
    uint32_t object, blank, urid, path, float_, double_, int_, long_, bool_;
    uint32_t set, get, put, property, value, body, state_changed;
} urid;

void lv2_learn_property_urids(void) {
    urid.object = lv2_urid(LV_EXT "atom#Object");
    urid.blank = lv2_urid(LV_EXT "atom#Blank");
    urid.urid = lv2_urid(LV_EXT "atom#URID");
    urid.path = lv2_urid(LV_EXT "atom#Path");
    urid.float_ = lv2_urid(LV_EXT "atom#Float");
    urid.double_ = lv2_urid(LV_EXT "atom#Double");
    urid.int_ = lv2_urid(LV_EXT "atom#Int");
    urid.long_ = lv2_urid(LV_EXT "atom#Long");
    urid.bool_ = lv2_urid(LV_EXT "atom#Bool");
    urid.set = lv2_urid(LV_EXT "patch#Set");
    urid.get = lv2_urid(LV_EXT "patch#Get");
    urid.put = lv2_urid(LV_EXT "patch#Put");
    urid.property = lv2_urid(LV_EXT "patch#property");
    urid.value = lv2_urid(LV_EXT "patch#value");
    urid.body = lv2_urid(LV_EXT "patch#body");
    urid.state_changed = lv2_urid(LV_EXT "state#StateChanged");
}

typedef union {
    float float_;
    double double_;
    int32_t int_;
    int64_t long_;
} number;

static const lv2_property *property_of(const lv2 *l, uint32_t key) {
    for (const lv2_property *property = l->property; property < l->property + l->properties; property++) {
        if (property->key == key) {
            return property;
        }
    }
    return NULL;
}

static void send(lv2 *l, const lv2_property *property, uint32_t size, const void *value) {
    struct {
        lv_object head;
        lv_property property;
        uint32_t key, padding;
        lv_property value;
    } set = {{0, urid.set}, {urid.property, 0, {sizeof set.key, urid.urid}}, property->key, 0, {urid.value, 0, {size, property->type}}};
    uint8_t *body = lv2_append(l->control, 0, urid.object, sizeof set + lv2_padded(size), NULL);
    if (body) {
        memcpy(body, &set, sizeof set);
        memcpy(body + sizeof set, value, size);
    }
}

static void send_number(lv2 *l, const lv2_property *property, double x) {
    number n;
    if (property->type == urid.float_) {
        n.float_ = x;
    } else if (property->type == urid.double_) {
        n.double_ = x;
    } else if (property->type == urid.long_) {
        n.long_ = llround(fmin(9e18, fmax(-9e18, x)));
    } else {
        n.int_ = llround(fmin(INT32_MAX, fmax(INT32_MIN, x)));
    }
    send(l, property, property->type == urid.double_ || property->type == urid.long_ ? 8 : 4, &n);
}

void lv2_set_file(tp_plugin *p, int param, const char *path) { lv2_post(&((lv2 *)p)->new_files, param, strlen(path) + 1, path); }

void lv2_send_properties(lv2 *l) {
    const tp_block *b = &l->base.block;
    bool ask = l->ask_properties && atomic_exchange(&l->ask_properties, false);
    lv2_message file;
    while (lv2_take(&l->new_files, &file)) {
        send(l, &l->property[file.tag - l->port_params], file.size, file.data);
        ask = false; // A plugin that is still loading the file would answer with the old one.
    }
    for (const int *i = b->changed; i < b->changed + b->changes; i++) {
        if (*i >= l->port_params) {
            send_number(l, &l->property[*i - l->port_params], l->base.value[*i]);
            tp_need(&l->base, TP_MAYBE_DIRTY);
        }
    }
    if (ask) {
        lv2_append(l->control, 0, urid.object, sizeof(lv_object), &(lv_object){0, urid.get});
    }
}

// number_of returns NaN for a value that is none.
static double number_of(uint32_t type, size_t size, const void *value) {
    number n = {.long_ = 0};
    memcpy(&n, value, size < sizeof n ? size : sizeof n);
    if (type == urid.float_) {
        return n.float_;
    }
    if (type == urid.double_) {
        return n.double_;
    }
    if (type == urid.long_) {
        return n.long_;
    }
    return type == urid.int_ || type == urid.bool_ ? (double)n.int_ : NAN;
}

static void note_number(lv2 *l, const lv2_property *property, double x) {
    tp_plugin *p = &l->base;
    if (isfinite(x) && (float)x != (float)p->value[property->param]) {
        p->value[property->param] = x;
        tp_edit(p, property->param, x);
        tp_need(p, TP_MAYBE_DIRTY);
    }
}

static void note(lv2 *l, const lv2_property *property, const lv_atom *value) {
    if (!property || !value) {
        return;
    }
    if (property->type != urid.path) {
        note_number(l, property, number_of(value->type, value->size, value + 1));
    } else if (value->type == urid.path && lv2_post(&l->its_files, property->param, value->size, value + 1)) {
        tp_need(&l->base, TP_SERVE);
    }
}

static bool is_object(const lv_atom *atom) { return atom && (atom->type == urid.object || atom->type == urid.blank) && atom->size >= sizeof(lv_object); }

void lv2_hear_message(lv2 *l, const lv_atom *message) {
    if (!is_object(message)) {
        return;
    }
    uint32_t kind = ((const lv_object *)(message + 1))->kind;
    if (kind == urid.state_changed) {
        tp_need(&l->base, TP_MAYBE_DIRTY);
    } else if (kind == urid.set) {
        const lv_atom *key = lv2_find(message, urid.property);
        if (key && key->size == sizeof(uint32_t)) {
            note(l, property_of(l, *(const uint32_t *)(key + 1)), lv2_find(message, urid.value));
        }
    } else if (kind == urid.put) {
        const lv_atom *body = lv2_find(message, urid.body);
        for (int i = 0; is_object(body) && i < l->properties; i++) {
            note(l, &l->property[i], lv2_find(body, l->property[i].key));
        }
    }
}

// A path from a plugin may lack its final zero.
static void report_file(lv2 *l, int param, size_t size, const void *path) {
    char *text = memcpy(calloc(size + 1, 1), path, size);
    tp_file_changed(&l->base, param, text);
    free(text);
}

void lv2_report_files(lv2 *l) {
    lv2_message file;
    while (lv2_take(&l->its_files, &file)) {
        report_file(l, file.tag, file.size, file.data);
    }
}

// Most plugins save a property under its own key. The others are asked, with the next block.
void lv2_note_restored(lv2 *l, lv_retrieve retrieve, void *from) {
    for (const lv2_property *property = l->property; property < l->property + l->properties; property++) {
        size_t size;
        uint32_t type, flags;
        const void *value = retrieve(from, property->key, &size, &type, &flags);
        if (!value) {
            l->ask_properties = true;
        } else if (property->type != urid.path) {
            note_number(l, property, number_of(type, size, value));
        } else if (type == urid.path) {
            report_file(l, property->param, size, value);
        }
    }
}

int lv2_request_value(void *self, uint32_t key, uint32_t type, lv_features features) {
    enum { GRANTED = 0, UNSUPPORTED = 3 };
    lv2 *l = self;
    const lv2_property *property = property_of(l, key);
    if (!property || property->type != urid.path) {
        return UNSUPPORTED;
    }
    tp_file_wanted(&l->base, property->param);
    tp_need(&l->base, TP_SERVE);
    return GRANTED;
}
