// Runs 32 chains of stereo LV2 plugins on a loop, with no host around them, and prints
// the CPU seconds that a second of audio takes.
//
//     bare LOOP.raw URI...
#include <lilv/lilv.h>
#include <lv2/atom/atom.h>
#include <lv2/urid/urid.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { RATE = 48000, BLOCK = 128, CHAINS = 32, LOOP = 4 * RATE, SECONDS = 20, ROOM = 1 << 17, MOST = 4 };

static LV2_URID map(void *self, const char *uri) {
    static char *known[1024];
    int i = 0;
    while (known[i] && strcmp(known[i], uri)) {
        i++;
    }
    known[i] = known[i] ? known[i] : strdup(uri);
    return i + 1;
}

typedef struct {
    LilvInstance *instance;
    LV2_Atom *notify;
} unit;

static float file[LOOP][2], loop[2][LOOP], audio[MOST + 1][2][BLOCK];

static bool is(LilvWorld *world, const LilvPlugin *plugin, int port, const char *kind) {
    return lilv_port_is_a(plugin, lilv_plugin_get_port_by_index(plugin, port), lilv_new_uri(world, kind));
}

static unit make(LilvWorld *world, const char *uri, int place) {
    static LV2_URID_Map mapper = {"", map};
    static const LV2_Feature feature = {LV2_URID__map, &mapper}, *features[] = {&feature, NULL};
    const LilvPlugin *plugin = lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world), lilv_new_uri(world, uri));
    unit u = {lilv_plugin_instantiate(plugin, RATE, features), calloc(1, ROOM)};
    int ports = lilv_plugin_get_num_ports(plugin), sides[2] = {0};
    float *controls = calloc(ports, sizeof *controls);
    lilv_plugin_get_port_ranges_float(plugin, NULL, NULL, controls);
    for (int i = 0; i < ports; i++) {
        bool out = is(world, plugin, i, LV2_CORE__OutputPort);
        void *buffer = &controls[i];
        controls[i] = isnan(controls[i]) ? 0 : controls[i];
        if (is(world, plugin, i, LV2_CORE__AudioPort)) {
            buffer = audio[place + out][sides[out]++];
        } else if (is(world, plugin, i, LV2_ATOM__AtomPort)) {
            buffer = out ? u.notify : memcpy(malloc(16), &(LV2_Atom_Sequence){{8, map(NULL, LV2_ATOM__Sequence)}}, 16);
        }
        lilv_instance_connect_port(u.instance, i, buffer);
    }
    lilv_instance_activate(u.instance);
    return u;
}

int main(int argc, char **argv) {
    if (fread(file, sizeof file, 1, fopen(argv[1], "rb")) != 1) {
        return 1;
    }
    for (int i = 0; i < LOOP; i++) {
        loop[0][i] = file[i][0], loop[1][i] = file[i][1];
    }
    LilvWorld *world = lilv_world_new();
    lilv_world_load_all(world);
    int length = argc - 2;
    unit units[CHAINS * MOST];
    for (int i = 0; i < CHAINS * length; i++) {
        units[i] = make(world, argv[2 + i % length], i % length);
    }
    LV2_Atom space = {ROOM - sizeof space, map(NULL, LV2_ATOM__Chunk)};
    clock_t start = clock();
    for (int at = 0; at < SECONDS * RATE; at += BLOCK) {
        for (int i = 0; i < CHAINS * length; i++) {
            for (int side = 0; side < 2 && i % length == 0; side++) {
                memcpy(audio[0][side], &loop[side][at % LOOP], sizeof audio[0][side]);
            }
            *units[i].notify = space;
            lilv_instance_run(units[i].instance, BLOCK);
        }
    }
    printf("%g\n", (double)(clock() - start) / CLOCKS_PER_SEC / SECONDS);
}
