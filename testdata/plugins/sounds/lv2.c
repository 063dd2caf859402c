// A plugin for the tests of parameters, presets and states. It puts out constants.
//
// The left side is the property "level", plus the number in the file that its state names, plus 1
// for each run in which the trigger was high. The right is a secret that only its state holds, in
// a file of its own, plus 1 for each state that it has loaded. A note sets the secret to its key
// over 128, except that key 1 has it set its level to 0.75 by itself.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lv2/atom/forge.h>
#include <lv2/atom/util.h>
#include <lv2/core/lv2_util.h>
#include <lv2/midi/midi.h>
#include <lv2/patch/patch.h>
#include <lv2/state/state.h>

#define URI "urn:tutti:test:sounds"

enum { IN, OUT, LEFT, RIGHT, FIRE, PORTS = 8 };

typedef struct {
    void *ports[PORTS];
    LV2_URID_Map *map;
    LV2_Atom_Forge forge;
    float level, secret, sample;
    char sample_path[4096];
    int fired, loads;
} instance;

static LV2_URID urid(instance *i, const char *uri) { return i->map->map(i->map->handle, uri); }

static LV2_Handle instantiate(const LV2_Descriptor *d, double rate, const char *bundle, const LV2_Feature *const *features) {
    instance *i = calloc(1, sizeof *i);
    i->map = lv2_features_data(features, LV2_URID__map);
    lv2_atom_forge_init(&i->forge, i->map);
    return i;
}

static void connect(LV2_Handle self, uint32_t port, void *data) { ((instance *)self)->ports[port] = data; }

static void hear(instance *i, int key) {
    LV2_Atom_Forge_Frame object;
    lv2_atom_forge_frame_time(&i->forge, 0);
    lv2_atom_forge_object(&i->forge, &object, 0, urid(i, key == 1 ? LV2_PATCH__Set : LV2_STATE__StateChanged));
    if (key == 1) {
        i->level = 0.75;
        lv2_atom_forge_key(&i->forge, urid(i, LV2_PATCH__property));
        lv2_atom_forge_urid(&i->forge, urid(i, URI "#level"));
        lv2_atom_forge_key(&i->forge, urid(i, LV2_PATCH__value));
        lv2_atom_forge_float(&i->forge, i->level);
    } else {
        i->secret = key / 128.f;
    }
    lv2_atom_forge_pop(&i->forge, &object);
}

static void take(instance *i, const LV2_Atom_Object *message) {
    const LV2_Atom_URID *key = NULL;
    const LV2_Atom_Float *value = NULL;
    lv2_atom_object_get(message, urid(i, LV2_PATCH__property), &key, urid(i, LV2_PATCH__value), &value, 0);
    if (message->body.otype == urid(i, LV2_PATCH__Set) && key->body == urid(i, URI "#level") && value->atom.type == i->forge.Float) {
        i->level = value->body;
    }
}

static void run(LV2_Handle self, uint32_t frames) {
    instance *i = self;
    LV2_Atom_Forge_Frame sequence;
    lv2_atom_forge_set_buffer(&i->forge, i->ports[OUT], ((LV2_Atom *)i->ports[OUT])->size);
    lv2_atom_forge_sequence_head(&i->forge, &sequence, 0);
    LV2_ATOM_SEQUENCE_FOREACH((LV2_Atom_Sequence *)i->ports[IN], e) {
        const uint8_t *bytes = (const uint8_t *)(e + 1);
        if (e->body.type == i->forge.Object) {
            take(i, (const LV2_Atom_Object *)&e->body);
        } else if (bytes[0] >> 4 == 9) {
            hear(i, bytes[1]);
        }
    }
    i->fired += *(float *)i->ports[FIRE] > 0;
    for (uint32_t n = 0; n < frames; n++) {
        ((float *)i->ports[LEFT])[n] = i->level + i->sample + i->fired;
        ((float *)i->ports[RIGHT])[n] = i->secret + i->loads;
    }
}

static void store_path(instance *i, LV2_State_Store_Function store, void *to, const LV2_Feature *const *features, const char *key, const char *path) {
    LV2_State_Map_Path *paths = lv2_features_data(features, LV2_STATE__mapPath);
    char *mapped = paths->abstract_path(paths->handle, path);
    store(to, urid(i, key), mapped, strlen(mapped) + 1, i->forge.Path, LV2_STATE_IS_POD);
    free(mapped);
}

static LV2_State_Status save(LV2_Handle self, LV2_State_Store_Function store, void *to, uint32_t flags, const LV2_Feature *const *features) {
    instance *i = self;
    LV2_State_Make_Path *maker = lv2_features_data(features, LV2_STATE__makePath);
    char *path = maker->path(maker->handle, "notes/secret.txt");
    FILE *file = fopen(path, "w");
    fprintf(file, "%g", i->secret);
    fclose(file);
    store_path(i, store, to, features, URI "#secret", path);
    free(path);
    if (*i->sample_path) {
        store_path(i, store, to, features, URI "#sample", i->sample_path);
    }
    return store(to, urid(i, URI "#level"), &i->level, sizeof i->level, i->forge.Float, LV2_STATE_IS_POD);
}

// read_number returns 0 if the state names no such file, or if that is not there.
static float read_number(instance *i, LV2_State_Retrieve_Function retrieve, void *from, const LV2_Feature *const *features, const char *key, char path[4096]) {
    LV2_State_Map_Path *paths = lv2_features_data(features, LV2_STATE__mapPath);
    size_t size;
    uint32_t type, flags;
    const char *mapped = retrieve(from, urid(i, key), &size, &type, &flags);
    char *absolute = mapped ? paths->absolute_path(paths->handle, mapped) : strdup("");
    snprintf(path, 4096, "%s", absolute);
    free(absolute);
    float number = 0;
    FILE *file = fopen(path, "r");
    if (file) {
        number = fscanf(file, "%f", &number) == 1 ? number : 0;
        fclose(file);
    }
    return number;
}

static LV2_State_Status restore(LV2_Handle self, LV2_State_Retrieve_Function retrieve, void *from, uint32_t flags, const LV2_Feature *const *features) {
    instance *i = self;
    char path[4096];
    size_t size;
    uint32_t type;
    i->secret = read_number(i, retrieve, from, features, URI "#secret", path);
    i->sample = read_number(i, retrieve, from, features, URI "#sample", i->sample_path);
    const float *level = retrieve(from, urid(i, URI "#level"), &size, &type, &flags);
    i->level = level ? *level : 0;
    i->loads++;
    return LV2_STATE_SUCCESS;
}

static const void *extension(const char *uri) {
    static const LV2_State_Interface state = {save, restore};
    return strcmp(uri, LV2_STATE__interface) ? NULL : &state;
}

const LV2_Descriptor *lv2_descriptor(uint32_t index) {
    static const LV2_Descriptor descriptor = {URI, instantiate, connect, NULL, run, NULL, free, extension};
    return index ? NULL : &descriptor;
}
